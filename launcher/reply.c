// Follows the daemon's side of one `cli.run`. Only a daemon of this very build runs the command, so its messages have
// a known layout, and need no JSON parser. Any other daemon sends one error.
#include "launcher.h"

#include <poll.h>

enum { MAX_PROMPT_SECONDS = 3600, READ_BYTES = 1 << 16, UNFINISHED = -2 };

#define ENVELOPE "{\"jsonrpc\":\"2.0\","
static const char CANCEL[] = ENVELOPE "\"method\":\"$/cancelRequest\",\"params\":{\"id\":1}}\n";
static const char SIGN_OF_LIFE[] = ENVELOPE "\"id\":2,\"method\":\"daemon.info\"}\n";

// Static, so that the signal handler can reach them, and so that they are no leak at an early exit.
static int daemon_fd;
static volatile sig_atomic_t interrupted;
static struct buffer received, text;
static bool has_begun;

// The handler is reset as it runs, so a second Ctrl-C ends the process.
static void cancel(int number) {
  (void)number;
  int saved = errno;
  interrupted = 1;
  write_all(daemon_fd, CANCEL, sizeof CANCEL - 1);
  errno = saved;
}

// Moves past the prefix, if the line starts with it.
static bool take(const char **line, const char *prefix) {
  bool found = strncmp(*line, prefix, strlen(prefix)) == 0;
  if (found) *line += strlen(prefix);
  return found;
}

static bool take_flag(const char **line, const char *name) {
  take(line, name);
  return !take(line, "false") && take(line, "true");
}

// A text is printed only once it is whole, so that the daemon never waits for a person who is reading.
static void receive_text(const char *line) {
  int fd = take(&line, "2") ? STDERR_FILENO : STDOUT_FILENO;
  take(&line, "1");
  bool page = take_flag(&line, ",\"page\":");
  bool more = take_flag(&line, ",\"more\":");
  take(&line, ",\"data\":\"");
  has_begun = true;
  append_base64_decoded(&text, line);
  if (more) return;
  print(fd, &text, page);
  text.length = 0;
}

static int connection_lost(void) {
  return report(EXIT_INTERNAL, "The daemon went away before it answered.",
                "A command happens wholly or not at all. `muse op log` shows whether this one did.");
}

static int receive_line(const char *line) {
  if (!take(&line, ENVELOPE)) return UNFINISHED;
  if (take(&line, "\"method\":\"$/write\",\"params\":{\"id\":1,\"fd\":")) receive_text(line);
  else if (take(&line, "\"id\":1,\"result\":{\"exit_code\":")) return atoi(line) & 0xff;
  else if (take(&line, "\"id\":1,\"error\":") || take(&line, "\"id\":null,\"error\":")) {
    if (has_begun) return connection_lost();
    return interrupted ? report(EXIT_CANCELLED, "Cancelled.", NULL) : NEVER_BEGAN;
  }
  return UNFINISHED;
}

// Deals with each whole line, and keeps the rest. No line ends before `searched`.
static int receive_lines(size_t searched) {
  char *start = received.bytes, *limit = received.bytes + received.length, *end;
  for (char *from = start + searched; (end = memchr(from, '\n', (size_t)(limit - from))); from = start = end + 1) {
    *end = '\0';
    int outcome = receive_line(start);
    if (outcome != UNFINISHED) return outcome;
  }
  received.length = (size_t)(limit - start);
  if (start != received.bytes) memmove(received.bytes, start, received.length);
  return UNFINISHED;
}

static int prompt_patience_ms(void) {
  const char *setting = getenv("MUSE_DIRTY_TIMEOUT");
  double seconds = setting == NULL ? 0 : atof(setting);
  return seconds > MAX_PROMPT_SECONDS ? MAX_PROMPT_SECONDS * 1000 : seconds > 0 ? (int)(seconds * 1000) : 1000;
}

// After a failed read. Linux resets a connection only if the other side ended with bytes unread, as a daemon does that
// was dying when it was dialled.
static bool was_never_read(void) {
#ifdef __linux__
  return errno == ECONNRESET && !interrupted && !has_begun;
#else
  return false;
#endif
}

int await_reply(int daemon, bool is_prompt) {
  daemon_fd = daemon;
  if (!is_prompt) sigaction(SIGINT, &(struct sigaction){.sa_handler = cancel, .sa_flags = SA_RESETHAND}, NULL);
  bool asked_for_sign = false, has_sent_more = false;
  for (;;) {
    int ready = poll(&(struct pollfd){.fd = daemon, .events = POLLIN}, 1, is_prompt ? prompt_patience_ms() : SILENCE_MS);
    if (ready == 0) {
      if (is_prompt) return 0;
      if (asked_for_sign) {
        return report(EXIT_INTERNAL, "The daemon does not answer.",
                      "Stop it with `muse daemon stop --force`, or work without it: MUSE_NO_DAEMON=1.");
      }
      asked_for_sign = has_sent_more = true;
      write_all(daemon, SIGN_OF_LIFE, sizeof SIGN_OF_LIFE - 1);
      continue;
    }
    reserve(&received, READ_BYTES);
    ssize_t length = read(daemon, received.bytes + received.length, READ_BYTES);
    if (length < 0 && (errno == EINTR || errno == EAGAIN)) continue;
    if (length < 0 && !has_sent_more && was_never_read()) return NEVER_BEGAN;
    if (length <= 0) return is_prompt ? 0 : connection_lost();
    asked_for_sign = false;
    received.length += (size_t)length;
    int outcome = receive_lines(received.length - (size_t)length);
    if (outcome != UNFINISHED) return outcome;
  }
}
