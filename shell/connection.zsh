# Talks to the daemon over a socket that the shell holds itself, and forks only to start the daemon.
#
# zsh cannot mark a socket close-on-exec. So the plugin hangs up before each command and connects again for the next
# prompt, which takes a fraction of a millisecond, and no program that the user runs inherits the connection.

# Sourcing again keeps these values, and so loses no descriptor.
typeset -gi _muse_fd _muse_starter_fd _muse_owner _muse_request _muse_subscribed
typeset -gi _muse_unanswered _muse_retry_at _muse_back_off
typeset -g _muse_buffer

# Sets REPLY to the socket's path, by the same rules as src/rpc/locations.ts.
_muse_socket() {
  emulate -LR zsh -o no_multibyte
  local own=/tmp/muse-$EUID byte
  REPLY=$own/daemon.sock
  [[ -z $XDG_RUNTIME_DIR || ! -O $XDG_RUNTIME_DIR ]] || REPLY=$XDG_RUNTIME_DIR/muse/daemon.sock
  REPLY=${${MUSE_SOCKET:-$REPLY}:a}
  (( $#REPLY > 96 )) || return 0
  local -i10 hash=2166136261
  for byte in ${(s::)REPLY}; do (( hash = ((hash ^ (#byte & 255)) * 16777619) & 0xffffffff )); done
  REPLY=$own/$hash.sock
}

# Closes the descriptor in the variable named $1, once, and forgets its number.
_muse_close() {
  emulate -LR zsh
  local -i fd=${(P)1}
  (( fd )) || return 0
  typeset -g $1=0
  (( _muse_owner == sysparams[pid] )) || return 0
  zle -F $fd 2>/dev/null
  exec {fd}>&-
}

_muse_connect() {
  emulate -LR zsh
  (( ! _muse_fd )) || return 0
  # Connections pile up at a daemon that is stuck, and once its queue is full, connecting would block. So the waiting is
  # then left to `muse daemon start`, which ends when a daemon answers.
  (( _muse_unanswered < 32 )) || return 1
  local REPLY
  _muse_socket
  [[ -S $REPLY && -O $REPLY ]] && zsocket $REPLY 2>/dev/null || return 1
  _muse_fd=REPLY _muse_owner=$sysparams[pid] _muse_subscribed=0 _muse_buffer=
  (( ++_muse_unanswered ))
  [[ ! -o zle ]] || zle -F $_muse_fd _muse_on_readable
}

# Sends method $1 with id $2, for this worktree. $3 holds any further params.
_muse_send() {
  emulate -LR zsh -o extended_glob
  local MATCH MBEGIN MEND
  local cwd=${MUSE_REPO_ROOT//(#m)[\\\"$'\1'-$'\37']/\\u${(l:4::0:)$(( [##16] #MATCH ))}}
  trap '' PIPE
  syswrite -o $_muse_fd '{"jsonrpc":"2.0","id":'$2',"method":"'$1'","params":{"cwd":"'$cwd'"'$3$'}}\n' && return
  _muse_close _muse_fd
  return 1
}

_muse_ask() {
  _muse_connect && _muse_send prompt $(( ++_muse_request ))
}

# Reads what has come within $1 seconds. Only the answer to the latest request counts.
_muse_receive() {
  emulate -LR zsh
  local chunk line REPLY
  local -i changed
  sysread -t $1 -i $_muse_fd chunk
  case $? in
    (0) _muse_buffer+=$chunk ;;
    (4) return 1 ;;
    (*) _muse_close _muse_fd; MUSE_STALE=1; return 1 ;;
  esac
  _muse_unanswered=0 _muse_back_off=0
  local -a lines=("${(@ps:\n:)_muse_buffer}")
  _muse_buffer=$lines[-1]
  for line in $lines[1,-2]; do
    case ${line#'{"jsonrpc":"2.0",'} in
      ('"method":"changed"'*) changed=1 ;;
      ('"id":'$_muse_request',"error"'*) MUSE_STALE=1; return 1 ;;
      ('"id":'$_muse_request',"result"'*)
        _muse_take $line
        (( _muse_subscribed++ )) || _muse_send subscribe 0 ',"since":"'$REPLY'"' ;;
    esac
  done
  (( ! changed )) || _muse_ask
}

# Starts the daemon in the background, less and less often while that fails. The pipe brings the exit status.
_muse_start_daemon() {
  emulate -LR zsh -o no_monitor
  (( ! _muse_starter_fd && EPOCHSECONDS >= _muse_retry_at )) || return 0
  _muse_retry_at='EPOCHSECONDS + _muse_back_off'
  _muse_back_off='_muse_back_off > 30 ? 60 : 2 * _muse_back_off + 1'
  # The first `muse` on the PATH may be another program, such as Python's. It serves only a plugin that was copied.
  local muse=${_muse_home:h}/dist/muse.cjs fd
  [[ -x $muse ]] || muse=$commands[muse]
  [[ -x $muse ]] && sysopen -r -o cloexec -u fd <($muse daemon start </dev/null >/dev/null 2>&1; print $?) || return 0
  _muse_starter_fd=fd _muse_owner=$sysparams[pid]
  [[ ! -o zle ]] || zle -F $fd _muse_on_started
}

# Asks again if the start ends within $1 seconds.
_muse_await_start() {
  emulate -LR zsh
  local exit_status
  (( _muse_starter_fd )) || return 0
  sysread -t $1 -i $_muse_starter_fd exit_status
  (( $? != 4 )) || return 0
  _muse_close _muse_starter_fd
  [[ $exit_status != 0* ]] || _muse_unanswered=0
  [[ -z $MUSE_REPO_ROOT ]] || _muse_ask
  return 0
}

_muse_on_started() {
  _muse_await_start 0
}

_muse_on_readable() {
  local before="$MUSE_PROMPT"
  # After a hang-up a successor may be listening already. None is started here: someone may have meant to stop it.
  _muse_receive 0 || (( _muse_fd )) || _muse_ask || :
  _muse_draw
  [[ "$MUSE_PROMPT" == "$before" && $_muse_unpainted == 0 ]] || zle _muse_repaint -f nolast
  return 0
}

# Asks for the state and waits a moment for it. Without a line editor to repaint later, it waits for longer.
_muse_refresh() {
  emulate -LR zsh
  (( _muse_owner == sysparams[pid] )) || _muse_fd=0 _muse_starter_fd=0
  _muse_locate || _muse_close _muse_fd
  [[ -n $MUSE_REPO_ROOT ]] || return 0
  MUSE_STALE=1
  [[ ${MUSE_NO_DAEMON:-0} == 0 ]] || return 0
  local -F patience=0.005
  [[ -o zle ]] || patience=${MUSE_DIRTY_TIMEOUT:-1}
  if ! _muse_ask && ! _muse_ask; then
    _muse_start_daemon
    [[ -o zle ]] || _muse_await_start $patience
  fi
  local -F deadline='EPOCHREALTIME + patience'
  while (( _muse_fd && MUSE_STALE && (patience = deadline - EPOCHREALTIME) > 0 )); do
    _muse_receive $patience || break
  done
  return 0
}

# zsh itself restores $? around hooks. They return 0, since an error would keep later hooks from running.
_muse_precmd() {
  _muse_unpainted=0
  _muse_refresh
  _muse_draw
  return 0
}

_muse_preexec() {
  _muse_close _muse_fd
  return 0
}

_muse_chpwd() {
  _muse_locate || _muse_close _muse_fd
  _muse_draw
  return 0
}
