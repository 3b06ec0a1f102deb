# shellcheck shell=bash
# Functions that the other scripts share, to get their tools. For Debian 12 on x86-64, as root.

install_packages() {
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -qqy --no-install-recommends "$@" >/dev/null
}
