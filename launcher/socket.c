#include "launcher.h"

#include <poll.h>
#include <stdint.h>
#include <sys/socket.h>
#include <sys/un.h>

enum { MAX_SOCKET_BYTES = 96 };

static bool is_own(const char *path) {
  struct stat facts;
  return stat(path, &facts) == 0 && facts.st_uid == geteuid();
}

// By the rules of src/rpc/locations.ts. A long path that is not written in its plainest form hashes to another name,
// where no daemon listens, so the Node client takes over.
static void find_socket(struct sockaddr_un *address) {
  const char *chosen = getenv("MUSE_SOCKET"), *runtime = getenv("XDG_RUNTIME_DIR");
  unsigned long user = geteuid();
  struct buffer path = {0};
  if (chosen != NULL && *chosen != '\0') append_format(&path, "%s", chosen);
  else if (runtime != NULL && is_own(runtime)) append_format(&path, "%s/muse/daemon.sock", runtime);
  else append_format(&path, "/tmp/muse-%lu/daemon.sock", user);
  if (path.length <= MAX_SOCKET_BYTES) memcpy(address->sun_path, path.bytes, path.length);
  else {
    uint32_t hash = 2166136261u;
    for (size_t at = 0; at < path.length; at++) hash = (hash ^ (unsigned char)path.bytes[at]) * 16777619u;
    snprintf(address->sun_path, sizeof address->sun_path, "/tmp/muse-%lu/%lu.sock", user, (unsigned long)hash);
  }
  free(path.bytes);
}

// The file could be swapped between looking at it and connecting, so the kernel is asked who is listening too.
static bool peer_is_this_user(int fd) {
#ifdef __linux__
  struct ucred peer;
  socklen_t size = sizeof peer;
  return getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.uid == geteuid();
#else
  uid_t user;
  gid_t group;
  return getpeereid(fd, &user, &group) == 0 && user == geteuid();
#endif
}

int connect_to_daemon(void) {
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  struct stat facts;
  find_socket(&address);
  if (lstat(address.sun_path, &facts) != 0 || !S_ISSOCK(facts.st_mode) || facts.st_uid != geteuid()) return -1;
  int fd = socket(AF_UNIX, SOCK_STREAM, 0);
  if (fd < 0) return -1;
  // Without O_NONBLOCK, connecting would wait for ever at a stuck daemon whose queue is full.
  bool connected = fcntl(fd, F_SETFD, FD_CLOEXEC) == 0 && fcntl(fd, F_SETFL, O_NONBLOCK) == 0 &&
                   connect(fd, (struct sockaddr *)&address, sizeof address) == 0 && peer_is_this_user(fd);
  if (connected) return fd;
  close(fd);
  return -1;
}

// False only if the daemon will never run the request. It does run a last line that lacks just its line break.
bool send_request(int daemon, const struct buffer *request) {
  struct pollfd room = {.fd = daemon, .events = POLLOUT};
  size_t sent = 0;
  while (sent < request->length) {
    ssize_t length = write(daemon, request->bytes + sent, request->length - sent);
    if (length >= 0) sent += (size_t)length;
    else if (errno != EAGAIN || poll(&room, 1, SILENCE_MS) <= 0) break;
  }
  return sent + 1 >= request->length;
}
