# shellcheck shell=bash
# Completes ntcq, ntcq-ue and ntcq-bs from their --help. Values fall back on file names.

_ntcq() {
    local word=$2 command=("$1") words

    if [[ ${1##*/} == ntcq ]] && ((COMP_CWORD == 1)); then
        words=$("$1" --help 2>/dev/null | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\).*/\1/p')
        words+=" --help --version"
    elif [[ $word == -* ]]; then
        [[ ${1##*/} != ntcq ]] || command+=("${COMP_WORDS[1]}")
        words=$("${command[@]}" --help 2>/dev/null | sed -n 's/^  \(-., \)\?\(--[a-z-]*\).*/\2/p')
    fi
    mapfile -t COMPREPLY < <(compgen -W "${words:-}" -- "$word")
}

complete -o default -F _ntcq ntcq ntcq-ue ntcq-bs
