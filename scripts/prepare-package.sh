#!/bin/sh
# npm runs this before it packs jobnet, and twice when it installs jobnet from git. The package holds the compiled binary.
set -eu

# The Makefile itself runs `npm ci`.
[ "${npm_command:-}" != ci ] || exit 0

# For `npm install -g GIT-URL`, npm runs `npm install` in a temporary clone and passes -g on by mistake
# (https://github.com/npm/cli/issues/6984). That puts a link to the clone where the package is about to be unpacked.
installed=${npm_config_global_prefix:-}/lib/node_modules/jobnet
if [ -n "${_PACOTE_NO_PREPARE_:-}" ] && [ -L "$installed" ] && [ "$installed" -ef . ]; then
  rm "$installed"
  mkdir "$installed"
  exit 0
fi

# These describe the command that is under way, and would turn the build's own `npm ci` into something else.
unset npm_config_global npm_config_location npm_config_dry_run npm_config_allow_scripts
make -s build >&2
