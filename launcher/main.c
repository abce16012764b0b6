#include "launcher.h"

#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

static bool is_on(const char *name) {
  const char *value = getenv(name);
  return value != NULL && *value != '\0' && strcmp(value, "0") != 0;
}

static bool is(const char *word, const char *expected) {
  return word != NULL && strcmp(word, expected) == 0;
}

// As in src/cli/invocation.ts.
static bool is_prompt(char **words) {
  if (!is(words[0], "prompt")) return false;
  return words[1] == NULL || (is(words[1], "--shell") && (is(words[2], "bash") || is(words[2], "fish")) && !words[3]);
}

// Takes the leading `-C FOLDER` options off the words, and finds the folder to work in.
static bool find_folder(char ***words, char cwd[PATH_MAX], struct stat *folder) {
  if (getcwd(cwd, PATH_MAX) == NULL) return false;
  for (; is((*words)[0], "-C") && (*words)[1] != NULL; *words += 2) {
    const char *next = (*words)[1];
    size_t kept = *next == '/' ? 0 : strlen(cwd);
    int length = snprintf(cwd + kept, PATH_MAX - kept, kept == 0 ? "%s" : "/%s", next);
    if (kept + (size_t)length >= PATH_MAX) return false;
  }
  return stat(cwd, folder) == 0 && S_ISDIR(folder->st_mode);
}

// Gives the exit code, or NEVER_BEGAN.
static int run_in_daemon(char **words) {
  char cwd[PATH_MAX];
  struct stat folder;
  if (is_on("MUSE_NO_LAUNCHER") || is_on("MUSE_NO_DAEMON") || !find_folder(&words, cwd, &folder)) return NEVER_BEGAN;
  // These must work when the daemon is stuck, so it is not asked.
  if (is(words[0], "daemon") || is(words[0], "doctor")) return NEVER_BEGAN;
  int daemon = connect_to_daemon();
  if (daemon < 0) return NEVER_BEGAN;
  struct buffer request = {0};
  append_request(&request, cwd, &folder, words);
  bool sent = send_request(daemon, &request);
  free(request.bytes);
  return sent ? await_reply(daemon, is_prompt(words)) : NEVER_BEGAN;
}

// Prefers the client beside this program, which is still the right one after the installation has been moved.
static char *find_node_client(void) {
  static char beside[PATH_MAX + sizeof ".cjs"];
  char self[PATH_MAX] = "/proc/self/exe";
#ifdef __APPLE__
  uint32_t size = sizeof self;
  _NSGetExecutablePath(self, &size);
#endif
  bool found = realpath(self, beside) != NULL && access(strcat(beside, ".cjs"), R_OK) == 0;
  return found ? beside : MUSE_NODE_CLIENT;
}

static int hand_over(int count, char **argv) {
  char **args = calloc((size_t)count + 2, sizeof *args);
  if (args != NULL) {
    args[0] = "node";
    args[1] = find_node_client();
    memcpy(args + 2, argv + 1, ((size_t)count - 1) * sizeof *args);
    signal(SIGPIPE, SIG_DFL);
    execvp(args[0], args);
    free(args);
  }
  return report(EXIT_INTERNAL, "Node could not be started.", "Muse needs Node on the PATH.");
}

int main(int count, char **argv) {
  if (count < 1) return EXIT_INTERNAL;
  // A standard descriptor that was closed would be given to the socket, and output would go to the daemon.
  for (int fd = 0; fd <= STDERR_FILENO; fd++) {
    if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDWR) != fd) return EXIT_INTERNAL;
  }
  signal(SIGPIPE, SIG_IGN);
  int exit_code = run_in_daemon(argv + 1);
  return exit_code == NEVER_BEGAN ? hand_over(count, argv) : exit_code;
}
