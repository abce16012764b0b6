-- The gutter's marks for lines that differ from HEAD.
local M = {}

local GROUP = "muse"
-- A request holds 16 MiB, and escapes can make text six times as long.
local MAX_BYTES = 2 * 1024 * 1024

function M.define()
  for kind, text in pairs({ Add = "+", Change = "~", Delete = "_" }) do
    vim.cmd(("highlight default link Muse%s Diff%s"):format(kind, kind))
    if vim.tbl_isempty(vim.fn.sign_getdefined("Muse" .. kind)) then
      vim.fn.sign_define("Muse" .. kind, { text = text, texthl = "Muse" .. kind })
    end
  end
end

-- The buffer as it would be saved, or nil if it is too large to compare.
function M.text_of(buffer)
  local options = vim.bo[buffer]
  local lines = vim.api.nvim_buf_line_count(buffer)
  if vim.api.nvim_buf_get_offset(buffer, lines) > MAX_BYTES then
    return nil
  end
  local ending = ({ unix = "\n", dos = "\r\n", mac = "\r" })[options.fileformat]
  local text = table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, true), ending)
  -- A buffer with no lines at all reads as one empty line.
  local function is_empty()
    return vim.fn.wordcount().bytes == 0
  end
  if text == "" and vim.api.nvim_buf_call(buffer, is_empty) then
    return ""
  end
  return options.endofline and text .. ending or text
end

-- The hunks have no context lines.
function M.place(buffer, hunks)
  local signs = {}
  local function add(name, line)
    table.insert(signs, { buffer = buffer, group = GROUP, name = name, lnum = line })
  end
  for _, hunk in ipairs(hunks) do
    if hunk.new_lines == 0 then
      add("MuseDelete", math.max(hunk.new_start, 1))
    end
    for offset = 0, hunk.new_lines - 1 do
      add(offset < hunk.old_lines and "MuseChange" or "MuseAdd", hunk.new_start + offset)
    end
  end
  vim.fn.sign_unplace(GROUP, { buffer = buffer })
  vim.fn.sign_placelist(signs)
end

return M
