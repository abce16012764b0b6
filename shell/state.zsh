# The variables that themes read, and what can be known of them without the daemon.

# Never exported: Python Muse would take MUSE_REPO_ROOT for the repository to work in.
typeset -g +x MUSE_REPO_ROOT=
typeset -g MUSE_DOMAIN= MUSE_BRANCH= MUSE_OPERATION=
typeset -gi MUSE_DIRTY=0 MUSE_DIRTY_COUNT=0 MUSE_AHEAD=0 MUSE_BEHIND=0 MUSE_STALE=0

# Sets REPLY to a field of the JSON object in $1: text unescaped, and null as nothing. Nothing is evaluated.
_muse_field() {
  emulate -LR zsh -o extended_glob
  REPLY=
  [[ $1 == *\"$2\":* ]] || return
  local rest=${${1#*\"$2\":}# }
  if [[ $rest != \"* ]]; then
    REPLY=${(M)rest##[0-9]#}
    return
  fi
  # JSON holds no raw control character, so two can stand in for the escapes that would hide the closing quote.
  rest=${${${rest#\"}//\\\\/$'\1'}//\\\"/$'\2'}
  rest=${${rest%%\"*}//$'\2'/\"}
  REPLY=${(g::)${rest//$'\1'/\\\\}}
}

# Sets REPLY to the start of a small file. A pipe or a huge file in its place cannot hold up the prompt.
_muse_read() {
  emulate -LR zsh
  REPLY=
  [[ -f $1 && -r $1 ]] && sysread -s 4096 REPLY <$1
}

# Sets REPLY to the `.muse` that holds the branches of the worktree at $1.
_muse_shared_folder() {
  emulate -LR zsh
  _muse_read $1/.muse/link.json && _muse_field $REPLY repository
  REPLY=${REPLY:-$1}/.muse
}

# Sets REPLY to the nearest worktree at or above $1, or to nothing.
_muse_find_root() {
  emulate -LR zsh
  REPLY=${1:P}
  until [[ -f $REPLY/.muse/repo.json || -f $REPLY/.muse/link.json ]]; do
    [[ $REPLY == /?* ]] || { REPLY=; return 1 }
    REPLY=${REPLY:h}
  done
}

# Finds the worktree and reads its HEAD. Returns 1 where that is another worktree than before.
_muse_locate() {
  emulate -LR zsh -o extended_glob
  local REPLY
  local -i moved
  # Not $PWD, which keeps the old name of a folder that has been renamed.
  _muse_find_root .
  if [[ $REPLY != "$MUSE_REPO_ROOT" ]]; then
    moved=1 MUSE_REPO_ROOT=$REPLY MUSE_DOMAIN= MUSE_BRANCH= MUSE_OPERATION=
    MUSE_DIRTY=0 MUSE_DIRTY_COUNT=0 MUSE_AHEAD=0 MUSE_BEHIND=0 MUSE_STALE=0
    [[ -n $MUSE_REPO_ROOT ]] || return 1
    MUSE_STALE=1
    _muse_shared_folder $MUSE_REPO_ROOT
    _muse_read $REPLY/repo.json && _muse_field $REPLY domain
    MUSE_DOMAIN=${${(M)${REPLY:-midi}:#[a-z][a-z0-9_-](#c0,62)}:-?}
  fi
  if [[ -n $MUSE_REPO_ROOT ]]; then
    _muse_read $MUSE_REPO_ROOT/.muse/HEAD
    case $REPLY in
      ((ref: |)refs/heads/?*) MUSE_BRANCH=${${REPLY#*refs/heads/}%%[$'\r\n']#} ;;
      (commit:\ [0-9a-f](#c64)*) MUSE_BRANCH=${REPLY[9,16]} ;;
      (*) MUSE_BRANCH='?' ;;
    esac
  fi
  return moved
}

# Takes the state from the daemon's answer to `prompt`, and sets REPLY to its clock.
_muse_take() {
  emulate -LR zsh
  # A quote inside a string is escaped, so no text of the user's can pass for one of these fields.
  local field clock head separator=',"' answer=${1%'}}'}
  for field in ${(ps:$separator:)answer}; do
    case $field in
      (dirty\":<->) MUSE_DIRTY_COUNT=${field#*:} ;;
      (ahead\":<->) MUSE_AHEAD=${field#*:} ;;
      (behind\":<->) MUSE_BEHIND=${field#*:} ;;
      (operation\":null) MUSE_OPERATION= ;;
      (operation\":*) MUSE_OPERATION=$field[13,-2] ;;
      (domain\":\"*) MUSE_DOMAIN=$field[10,-2] ;;
      (head\":\"*) head=$field[8,15] ;;
      (clock\":\"*) clock=$field[9,-2] ;;
    esac
  done
  _muse_field $1 branch
  MUSE_BRANCH=${REPLY:-${head:-?}} MUSE_DIRTY='MUSE_DIRTY_COUNT > 0' MUSE_STALE=0 REPLY=$clock
}
