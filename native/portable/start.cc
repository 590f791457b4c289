// What lets one binary run on any distribution.

#include <sys/random.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <initializer_list>

namespace {

// OpenSSL knows only where the system that built it keeps its trusted certificates.
[[gnu::constructor]] void FindCertificates() {
  for (const char* bundle : {
           "/etc/ssl/certs/ca-certificates.crt",                 // Debian, Ubuntu and Arch.
           "/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem",  // Fedora and RHEL.
           "/etc/ssl/ca-bundle.pem",                             // SUSE.
       }) {
    if (access(bundle, R_OK) == 0) setenv("SSL_CERT_FILE", bundle, /*replace=*/0);
  }
}

}  // namespace

// libstdc++ refers to this, and glibc has it only from 2.36, which would leave out Ubuntu 22.04.
extern "C" uint32_t arc4random() noexcept {
  uint32_t number = 0;
  if (getentropy(&number, sizeof number) != 0) std::abort();
  return number;
}
