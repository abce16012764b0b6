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

_muse_complete() {
  local -a words
  local line=${COMP_LINE:0:COMP_POINT} candidate path kind= quoted
  # Not COMP_WORDS, which are split at each = and : too. Without -r, `read` takes the backslashes out.
  IFS=$' \t' read -a words <<<"$line"
  [[ $line != *[^\\]' ' ]] || words+=('')
  local typed=${words[${#words[@]} - 1]}
  # Readline replaces only what follows the last of those characters.
  local replaced=$typed
  [[ $COMP_WORDBREAKS != *=* ]] || replaced=${replaced##*=}
  [[ $COMP_WORDBREAKS != *:* ]] || replaced=${replaced##*:}
  COMPREPLY=()
  while IFS=$'\t' read -r candidate _; do
    case $candidate in
      :files) kind=-f ;;
      :folders) kind=-d ;;
      *) COMPREPLY+=("${candidate:${#typed} - ${#replaced}}") ;;
    esac
  done < <(_muse_run shell complete -- "${words[@]:1}" 2>/dev/null)
  if [[ $kind == -f && ${#COMPREPLY[@]} -eq 0 ]]; then
    # With no candidate, `-o default` has readline offer paths, quoted as the user began them.
    return 0
  fi
  local -a names=(${COMPREPLY[@]+"${COMPREPLY[@]}"})
  COMPREPLY=()
  # A branch may have any name, which must reach the command line as one word of text.
  for candidate in ${names[@]+"${names[@]}"}; do printf -v quoted %q "$candidate"; COMPREPLY+=("$quoted"); done
  [[ -n $kind ]] || { compopt +o default 2>/dev/null; return 0; }
  while IFS= read -r path; do
    printf -v quoted %q "$path"
    [[ ! -d $path ]] || { quoted+=/; compopt -o nospace 2>/dev/null; }
    COMPREPLY+=("$quoted")
  done < <(compgen $kind -- "$replaced")
}

complete -o default -F _muse_complete muse
