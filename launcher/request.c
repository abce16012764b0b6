#include "launcher.h"

#include <strings.h>
#include <sys/ioctl.h>

extern char **environ;

// As in src/client/connection/context.ts. Each is the start of NAME=VALUE, in any letter case.
static const char *const SENT_VARIABLES[] = {
    "MUSE_",          "HOME=",       "XDG_CONFIG_HOME=", "XDG_STATE_HOME=", "XDG_DATA_HOME=",
    "XDG_CACHE_HOME=", "USER=",      "LOGNAME=",         "TZ=",             "NODE_EXTRA_CA_CERTS=",
    "SSL_CERT_FILE=", "http_proxy=", "https_proxy=",     "all_proxy=",      "no_proxy=",
    NULL,
};

static bool is_sent(const char *variable) {
  for (const char *const *start = SENT_VARIABLES; *start != NULL; start++) {
    if (strncasecmp(variable, *start, strlen(*start)) == 0) return true;
  }
  return false;
}

static void append_environment(struct buffer *request) {
  const char *separator = "";
  for (char **variable = environ; *variable != NULL; variable++) {
    const char *equals = strchr(*variable, '=');
    if (equals == NULL || !is_sent(*variable)) continue;
    append_format(request, "%s", separator);
    append_json_string(request, *variable, (size_t)(equals - *variable));
    append_format(request, ":");
    append_json_string(request, equals + 1, strlen(equals + 1));
    separator = ",";
  }
}

static const char *json_bool(bool value) {
  return value ? "true" : "false";
}

void append_request(struct buffer *request, const char *cwd, const struct stat *folder, char **words) {
  append_format(request, "{\"jsonrpc\":\"2.0\",\"id\":1,\"method\":\"cli.run\",\"params\":{\"cwd\":");
  append_json_string(request, cwd, strlen(cwd));
  append_format(request, ",\"argv\":[");
  for (char **word = words; *word != NULL; word++) {
    if (word != words) append_format(request, ",");
    append_json_string(request, *word, strlen(*word));
  }

  bool to_terminal = isatty(STDOUT_FILENO);
  struct winsize size = {0};
  if (to_terminal) ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
  append_format(request, "],\"terminal\":{\"stdout\":%s,\"stderr\":%s,\"colour\":%s,\"rows\":%d,\"columns\":%d}",
                json_bool(to_terminal), json_bool(isatty(STDERR_FILENO)), json_bool(wants_colour()), size.ws_row,
                size.ws_col);

  mode_t mask = umask(0);
  umask(mask);
  append_format(request, ",\"context\":{\"build\":%s,\"umask\":%u,\"interactive\":%s,\"folder\":\"%llu:%llu\",\"env\":{",
                MUSE_BUILD, (unsigned)mask, json_bool(to_terminal && isatty(STDIN_FILENO)),
                (unsigned long long)folder->st_dev, (unsigned long long)folder->st_ino);
  append_environment(request);
  append_format(request, "},\"process\":");
  append_process_traits(request);
  append_format(request, "}}}\n");
}
