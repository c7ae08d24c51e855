local M = {}

-- Attaches the current buffer to `lfml lsp`. One server serves every buffer.
function M.attach()
  local command = vim.g.lfml_path or "lfml"
  if vim.fn.executable(command) == 1 then
    vim.lsp.start({ name = "lfml", cmd = { command, "lsp" }, root_dir = vim.fn.getcwd(-1, -1) })
  end
end

return M
