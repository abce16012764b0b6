# What `muse shell install` has bash source: the prompt segment and completion. It needs only bash 3.2.

[[ $- == *i* ]] || return 0

_muse_dist=${BASH_SOURCE[0]%/*}/../dist

# The first `muse` on the PATH may be another program, such as Python's.
_muse_run() {
  if [[ -x $_muse_dist/muse ]]; then "$_muse_dist/muse" "$@"; else "$_muse_dist/muse.cjs" "$@"; fi
}

# Goes by `..` and not by $PWD, which may lead through a link, or hold the old name of a folder.
_muse_in_repository() {
  local folder=.
  until [[ -f $folder/.muse/repo.json || -f $folder/.muse/link.json ]]; do
    [[ -d $folder/.. && ! $folder -ef $folder/.. ]] || return 1
    folder+=/..
  done
}

# Puts a reference to the segment before the sign that ends PS1. The text never goes in, so none of it can run.
_muse_decorate() {
  [[ ${PS1-} != *MUSE_PROMPT* && ${PS1-} != *'muse prompt'* ]] && shopt -q promptvars || return 0
  local style='\\\[[^]]*\\\]' head= tail=${PS1-} gap=' ' resume=
  local ending="^(.*[^\\])?((\\\\\\\$|[\$#%>]|❯|➜)($style| )*)\$" last_style="($style) *\$"
  if [[ $tail =~ $ending ]]; then head=${BASH_REMATCH[1]} tail=${BASH_REMATCH[2]}; fi
  # The segment ends in the default colour, so a style that was set for the sign is set again.
  if [[ $head =~ $last_style ]]; then resume=${BASH_REMATCH[1]}; fi
  local spaced="(^| |\\\\n|"$'\n'")($style)*\$"
  if [[ $head =~ $spaced ]]; then gap=; fi
  PS1=$head'${MUSE_PROMPT:+'$gap'$MUSE_PROMPT }'$resume$tail
}

_muse_prompt_command() {
  local last=$?
  MUSE_PROMPT=
  if _muse_in_repository; then
    MUSE_PROMPT=$(MUSE_PROMPT_ICONS=${MUSE_PROMPT_ICONS-} MUSE_DIRTY_TIMEOUT=${MUSE_DIRTY_TIMEOUT-} \
      _muse_run prompt --shell bash 2>/dev/null </dev/null)
  fi
  _muse_decorate
  return $last
}

# Last, so that it sees the prompt of a theme that builds one in its own command.
if [[ ${PROMPT_COMMAND[*]-} != *_muse_prompt_command* ]]; then
  if [[ -n ${PROMPT_COMMAND[1]+set} ]]; then PROMPT_COMMAND+=(_muse_prompt_command)
  else PROMPT_COMMAND=${PROMPT_COMMAND:+$PROMPT_COMMAND$'\n'}_muse_prompt_command; fi
fi

# Sets `words` to those before the cursor, without their quoting, and `quote` to a quote that is still open. COMP_WORDS
# will not do, since it is split at each = and : too. `replaced` is the end of the last word that readline will replace.
_muse_split() {
  local line=${COMP_LINE:0:COMP_POINT} at character word= begun=
  words=() quote= replaced=
  for ((at = 0; at < ${#line}; at++)); do
    character=${line:at:1}
    if [[ $character == '\' && $quote != "'" ]]; then character=${line:++at:1}
    elif [[ $character == "$quote" ]]; then quote= character=
    elif [[ -n $quote ]]; then :
    elif [[ $character == [\"\'] ]]; then quote=$character character= replaced=
    elif [[ $character == [[:space:]] ]]; then
      [[ -z $begun ]] || words+=("$word")
      word= begun= replaced=
      continue
    elif [[ $character == [=:] && $COMP_WORDBREAKS == *"$character"* ]]; then
      word+=$character replaced=
      continue
    fi
    word+=$character replaced+=$character begun=1
  done
  words+=("$word")
}

# A name may hold anything, and must reach the command line as one word of text.
_muse_offer() {
  local text=$1 special
  case $quote in
    "'") text=${text//\'/\'\\\'\'} ;;
    '"')
      for special in '\' '"' '$' '`'; do text=${text//"$special"/"\\$special"}; done
      text=${text//!/\"\\!\"} ;;
    *) printf -v text %q "$text" ;;
  esac
  [[ $1 != */ ]] || compopt -o nospace 2>/dev/null
  COMPREPLY+=("$text")
}

_muse_complete() {
  local -a words
  local quote replaced candidate kind=
  _muse_split
  local typed=${words[${#words[@]} - 1]}
  COMPREPLY=()
  while IFS=$'\t' read -r candidate _; do
    case $candidate in
      :files) kind=-f ;;
      :folders) kind=-d ;;
      *) _muse_offer "${candidate:${#typed} - ${#replaced}}" ;;
    esac
  done < <(_muse_run shell complete -- "${words[@]:1}" 2>/dev/null)
  # With no candidate, `-o default` has readline offer paths itself.
  [[ $kind != -f || ${#COMPREPLY[@]} -gt 0 ]] || return 0
  compopt +o default 2>/dev/null
  [[ -n $kind ]] || return 0
  [[ $replaced != '~/'* ]] || replaced=$HOME/${replaced:2}
  while IFS= read -r candidate; do
    [[ ! -d $candidate ]] || candidate+=/
    _muse_offer "$candidate"
  done < <(compgen $kind -- "$replaced")
}

complete -o default -F _muse_complete muse
