-- A statusline segment and gutter signs. The daemon pushes every change; nothing here polls.
local Bridge = require("muse.bridge")
local signs = require("muse.signs")

local M = {}

local TYPING_PAUSE_MS = 100
local FIRST_RETRY_MS = 500
local LONGEST_RETRY_MS = 60000

-- The first `muse` on the PATH may be another program, such as Python's. It serves only a plugin that was copied.
local package_root = vim.fn.fnamemodify(vim.fn.resolve(debug.getinfo(1, "S").source:sub(2)), ":p:h:h:h:h:h")
local own_program = package_root .. "/dist/muse.cjs"
local program = vim.fn.executable(own_program) == 1 and own_program or "muse"

local bridge
local retry_ms = FIRST_RETRY_MS
-- By root: `subscription`, and the latest `state` that the daemon sent.
local worktrees = {}
-- By buffer number: `root` and `path`.
local buffers = {}

local function root_of(path)
  local folder = path
  while folder ~= "/" do
    folder = vim.fn.fnamemodify(folder, ":h")
    if vim.loop.fs_stat(folder .. "/.muse/repo.json") or vim.loop.fs_stat(folder .. "/.muse/link.json") then
      return folder
    end
  end
end

local function update_signs(buffer)
  local file = buffers[buffer]
  if not (bridge and file and vim.api.nvim_buf_is_loaded(buffer)) then
    return
  end
  local text = signs.text_of(buffer)
  if not text then
    return signs.place(buffer, {})
  end
  -- Answers can overtake each other, and only the one to the latest question counts.
  local question = {}
  file.question = question
  bridge:call("file.hunks", { cwd = file.root, path = file.path, text = text }, function(result)
    if buffers[buffer] == file and file.question == question then
      -- As with git, a file that was never committed gets no signs.
      signs.place(buffer, result and result.object_id and result.hunks or {})
    end
  end)
end

local function announce()
  vim.cmd("redrawstatus!")
  vim.api.nvim_exec_autocmds("User", { pattern = "MuseChanged", modeline = false })
end

local function on_changed(state)
  retry_ms = FIRST_RETRY_MS
  for root, worktree in pairs(worktrees) do
    if worktree.subscription == state.subscription then
      local moved = not worktree.state or worktree.state.head ~= state.head
      worktree.state = state
      for buffer, file in pairs(buffers) do
        if moved and file.root == root then
          update_signs(buffer)
        end
      end
      announce()
    end
  end
end

local function subscribe(root)
  local worktree = {}
  worktrees[root] = worktree
  -- A clock that the daemon does not know brings the whole state as the first notification.
  bridge:call("subscribe", { cwd = root, since = "start" }, function(result, failure)
    if failure then
      vim.notify("muse: " .. failure.message, vim.log.levels.WARN)
    elseif worktrees[root] == worktree then
      worktree.subscription = result.subscription
    else
      bridge:call("unsubscribe", { subscription = result.subscription })
    end
  end)
end

local connect

-- An unknown state is shown as nothing, never as the last one known.
local function on_exit(complaint)
  bridge = nil
  worktrees = {}
  if vim.v.exiting ~= vim.NIL then
    return
  end
  if retry_ms == FIRST_RETRY_MS * 4 then
    vim.notify("muse: " .. complaint, vim.log.levels.WARN)
  end
  announce()
  vim.defer_fn(connect, retry_ms)
  retry_ms = math.min(retry_ms * 2, LONGEST_RETRY_MS)
end

connect = function()
  for _, file in pairs(buffers) do
    bridge = bridge or Bridge.spawn(vim.g.muse_command or { program }, on_changed, on_exit)
    if not bridge then
      return vim.notify_once("muse: the program is not on the PATH; set g:muse_command", vim.log.levels.WARN)
    end
    if not worktrees[file.root] then
      subscribe(file.root)
    end
  end
end

local function detach(buffer)
  local file = buffers[buffer]
  buffers[buffer] = nil
  for _, other in pairs(buffers) do
    if file and other.root == file.root then
      return
    end
  end
  local worktree = file and worktrees[file.root]
  if worktree then
    worktrees[file.root] = nil
    if worktree.subscription then
      bridge:call("unsubscribe", { subscription = worktree.subscription })
    end
  end
end

local function attach(buffer)
  local name = vim.api.nvim_buf_get_name(buffer)
  local path = vim.bo[buffer].buftype == "" and name:sub(1, 1) == "/" and vim.fn.resolve(name)
  local root = path and root_of(path)
  local known = buffers[buffer]
  if known and known.root ~= root then
    signs.place(buffer, {})
    detach(buffer)
  end
  if root then
    buffers[buffer] = { root = root, path = path }
    connect()
    update_signs(buffer)
  end
end

local function after_typing(buffer)
  local file = buffers[buffer]
  if file and not file.due then
    file.due = true
    vim.defer_fn(function()
      file.due = false
      update_signs(buffer)
    end, TYPING_PAUSE_MS)
  end
end

-- The latest `changed` notification for a buffer's worktree, or nil.
function M.state(buffer)
  local file = buffers[buffer or vim.api.nvim_get_current_buf()]
  local worktree = file and worktrees[file.root]
  return worktree and worktree.state
end

-- Such as "main *2 ↑1 merge !1". It is plain text, for `%{...}`.
function M.statusline(buffer)
  local state = M.state(buffer)
  if not state then
    return ""
  end
  local parts = { state.branch or (state.head or ""):sub(1, 8) }
  local function count(sign, amount)
    if amount > 0 then
      table.insert(parts, sign .. amount)
    end
  end
  count("*", state.dirty)
  count("↑", state.ahead)
  count("↓", state.behind)
  parts[#parts + 1] = state.operation
  count("!", #state.conflicts)
  return table.concat(parts, " ")
end

function M.start()
  signs.define()
  local group = vim.api.nvim_create_augroup("muse", {})
  local function on(events, handle)
    vim.api.nvim_create_autocmd(events, {
      group = group,
      callback = function(event)
        handle(event.buf)
      end,
    })
  end
  on({ "BufReadPost", "BufNewFile", "BufFilePost", "BufWritePost" }, attach)
  on({ "TextChanged", "TextChangedI", "TextChangedP" }, after_typing)
  on("BufUnload", detach)
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buffer) then
      attach(buffer)
    end
  end
end

return M
