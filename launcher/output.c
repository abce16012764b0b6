#include "launcher.h"

#include <ctype.h>
#include <poll.h>
#include <sys/wait.h>

enum { COMMAND_NOT_FOUND = 127 };

bool wants_colour(void) {
  const char *no_colour = getenv("NO_COLOR"), *terminal = getenv("TERM");
  return (no_colour == NULL || *no_colour == '\0') && (terminal == NULL || strcmp(terminal, "dumb") != 0);
}

// False, with errno set, if the bytes could not all be written.
bool write_all(int fd, const char *bytes, size_t length) {
  while (length > 0) {
    ssize_t written = write(fd, bytes, length);
    if (written >= 0) {
      bytes += written;
      length -= (size_t)written;
    } else if (errno == EAGAIN) poll(&(struct pollfd){.fd = fd, .events = POLLOUT}, 1, -1);
    else if (errno != EINTR) return false;
  }
  return true;
}

static void become_pager(const char *pager, int input) {
  dup2(input, STDIN_FILENO);
  dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDERR_FILENO);
  signal(SIGINT, SIG_DFL);
  signal(SIGPIPE, SIG_DFL);
  setenv("LESS", "FRX", 0);
  execl("/bin/sh", "sh", "-c", pager, (char *)NULL);
  _exit(COMMAND_NOT_FOUND);
}

// False if there is no pager, so that the text has yet to be shown.
static bool show_in_pager(const struct buffer *text) {
  const char *pager = getenv("MUSE_PAGER");
  if (pager == NULL) pager = getenv("PAGER");
  if (pager == NULL) pager = "less";
  int ends[2], status = 0;
  if (*pager == '\0' || pipe(ends) != 0) return false;
  for (int end = 0; end < 2; end++) fcntl(ends[end], F_SETFD, FD_CLOEXEC);
  // The pager handles Ctrl-C itself, and must not be left without a parent.
  signal(SIGINT, SIG_IGN);
  pid_t child = fork();
  if (child == 0) become_pager(pager, ends[0]);
  close(ends[0]);
  // A pager that is quit early closes its end, which is no failure.
  write_all(ends[1], text->bytes, text->length);
  close(ends[1]);
  while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  return child > 0 && !(WIFEXITED(status) && WEXITSTATUS(status) == COMMAND_NOT_FOUND);
}

// When the reader has gone, as `head` does, the process ends without a word. A failure of stderr has nowhere to go.
void print(int fd, const struct buffer *text, bool page) {
  if ((page && show_in_pager(text)) || write_all(fd, text->bytes, text->length) || fd == STDERR_FILENO) return;
  if (errno == EPIPE) exit(0);
  char message[256];
  const char *cause = strerror(errno);
  snprintf(message, sizeof message, "The output cannot be written: %c%s.", tolower((unsigned char)*cause), cause + 1);
  exit(report(EXIT_INTERNAL, message, NULL));
}

// As src/cli/output.ts prints an error. Gives the exit code back.
int report(int exit_code, const char *message, const char *hint) {
  bool colour = isatty(STDERR_FILENO) && wants_colour();
  fprintf(stderr, colour ? "\033[31merror:\033[39m %s\n" : "error: %s\n", message);
  if (hint != NULL) fprintf(stderr, colour ? "\033[2mhint: %s\033[22m\n" : "hint: %s\n", hint);
  return exit_code;
}
