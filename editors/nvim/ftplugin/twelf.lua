vim.bo.commentstring = "% %s"
require("lfml").attach()
