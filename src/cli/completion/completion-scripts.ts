import { COMPLETER_ROLE, WANTS_FILES } from "./completion.ts";

/** Each hands the line, up to the cursor, to the binary, so none has to be written again after an upgrade. */
export const COMPLETION_SCRIPTS = {
  bash: `_jobnet() {
  local offers status
  offers=$("\${1/#\\~/$HOME}" ${COMPLETER_ROLE} "\${COMP_LINE:0:COMP_POINT}" 2>/dev/null)
  status=$?
  COMPREPLY=()
  if [ $status = ${WANTS_FILES} ]; then
    compopt -o default
  elif [ -n "$offers" ]; then
    mapfile -t COMPREPLY <<<"$offers"
    COMPREPLY=("\${COMPREPLY[@]%%$'\\t'*}")
    if [[ $COMPREPLY = */ ]]; then compopt -o nospace; fi
  fi
}
complete -F _jobnet jobnet
`,
  zsh: `#compdef jobnet
_jobnet() {
  local offers
  local -a whole parts
  offers=$(\${~words[1]} ${COMPLETER_ROLE} "\${words[1,CURRENT-1]} $PREFIX" 2>/dev/null)
  if (( $? == ${WANTS_FILES} )); then
    _files
  else
    whole=(\${(f)offers})
    parts=(\${(M)whole:#*/})
    whole=(\${whole:#*/})
    whole=(\${whole/$'\\t'/:})
    compadd -S '' -M 'm:{a-zA-Z}={A-Za-z}' -a parts
    _describe jobnet whole -M 'm:{a-zA-Z}={A-Za-z}'
  fi
}
if [[ $funcstack[1] = _jobnet ]]; then _jobnet; else compdef _jobnet jobnet; fi
`,
  fish: `function __jobnet_complete
    set -l words (commandline -opc)
    $words[1] ${COMPLETER_ROLE} (commandline -cp | string collect) 2>/dev/null
    if test $status = ${WANTS_FILES}
        __fish_complete_path (commandline -ct)
    end
end
complete -c jobnet -f -a '(__jobnet_complete)'
`,
};
