vim.bo.commentstring = "! %s"
vim.bo.comments = ":!"
vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
vim.opt_local.iskeyword:append("'")

require("treeless").attach(vim.api.nvim_get_current_buf())
