# shellcheck shell=bash

_lumenctl() {
    # COMP_WORDS is split at colons, which the names of lights have.
    local line=${COMP_LINE:0:COMP_POINT} words found word
    read -ra words <<<"${line//[\"\']/}"
    [[ $line == *[[:space:]] ]] && words+=("")
    mapfile -t found < <("$1" complete -- "${words[@]:1}" 2>/dev/null)
    COMPREPLY=()
    if [[ ${found[0]} == :files ]]; then
        compopt -o default 2>/dev/null
        return
    fi
    local done=${words[-1]%"$2"}
    for word in "${found[@]}"; do
        COMPREPLY+=("$(printf %q "${word#"$done"}")")
    done
}

complete -F _lumenctl lumenctl
