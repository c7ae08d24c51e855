vim.filetype.add({ extension = { lfml = "lfml", elf = "twelf", thm = "twelf" } })
