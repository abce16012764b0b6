-- JSON-RPC with the daemon, through `muse daemon stdio`.
local Bridge = {}
Bridge.__index = Bridge

-- Gives nil if the program cannot be run. `on_changed` gets each notification, and `on_exit` the program's stderr.
function Bridge.spawn(command, on_changed, on_exit)
  local self = setmetatable({ count = 0, waiting = {}, partial = {}, on_changed = on_changed }, Bridge)
  local argv = vim.list_extend(vim.deepcopy(command), { "daemon", "stdio" })
  if vim.fn.executable(argv[1]) ~= 1 then
    return nil
  end
  local complaint = ""
  self.job = vim.fn.jobstart(argv, {
    on_stdout = function(_, pieces)
      self:read(pieces)
    end,
    stderr_buffered = true,
    on_stderr = function(_, lines)
      complaint = table.concat(lines, "\n")
    end,
    on_exit = function()
      on_exit(complaint)
    end,
  })
  return self.job > 0 and self or nil
end

-- `callback` gets the result, or nil and the error.
function Bridge:call(method, params, callback)
  self.count = self.count + 1
  self.waiting[self.count] = callback
  local message = vim.json.encode({ jsonrpc = "2.0", id = self.count, method = method, params = params })
  -- The job may have ended without `on_exit` having had its turn.
  pcall(vim.fn.chansend, self.job, message .. "\n")
end

-- Neovim splits output at line ends, so every piece but the last finishes a message.
function Bridge:read(pieces)
  for at, piece in ipairs(pieces) do
    table.insert(self.partial, piece)
    if at < #pieces then
      local line = table.concat(self.partial)
      self.partial = {}
      self:receive(vim.json.decode(line, { luanil = { object = true } }))
    end
  end
end

function Bridge:receive(message)
  if message.method == "changed" then
    return self.on_changed(message.params)
  end
  local callback = message.id and self.waiting[message.id]
  if callback then
    self.waiting[message.id] = nil
    callback(message.result, message.error)
  end
end

return Bridge
