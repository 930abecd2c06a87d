-- Runs one Treeless server for all Hope buffers, in Neovim 0.7 and later.
--
-- vim.g.treeless_path names the program, and vim.g.treeless_settings holds the server's settings.

local treeless = {}

local client_id

local function start(program)
  local settings = vim.g.treeless_settings or vim.empty_dict()
  local config = {
    name = "treeless",
    cmd = { program, "lsp" },
    root_dir = vim.fn.getcwd(),
    init_options = settings,
    settings = { treeless = settings },
    on_exit = function()
      client_id = nil
    end,
  }
  -- Neovim 0.7 has only start_client, which 0.11 deprecates.
  return (vim.lsp.start or vim.lsp.start_client)(config)
end

function treeless.attach(buffer)
  local program = vim.fn.expand(vim.g.treeless_path or "treeless")
  if vim.fn.executable(program) == 0 then
    local message = "Treeless cannot start: %s was not found. Install it, or set g:treeless_path."
    vim.notify(message:format(program), vim.log.levels.WARN)
    return
  end
  client_id = client_id or start(program)
  if client_id then
    vim.lsp.buf_attach_client(buffer, client_id)
  end
end

return treeless
