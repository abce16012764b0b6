// The launcher: has the daemon run a command line, and leaves everything else to the Node client.
// It prints the same bytes as src/client/run/in-daemon.ts, which does the same job.
//
// The build defines MUSE_BUILD, the JSON that names the build, and MUSE_NODE_CLIENT, the path of dist/muse.cjs.
#ifndef MUSE_LAUNCHER_H
#define MUSE_LAUNCHER_H

#ifdef __linux__
#define _GNU_SOURCE
#endif

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { EXIT_INTERNAL = 3, EXIT_CANCELLED = 130, NEVER_BEGAN = -1 };

// A daemon that says nothing for this long is asked for a sign of life, and has as long again to give one.
enum { SILENCE_MS = 8000 };

// buffer.c: bytes that grow, always followed by a zero byte.
struct buffer {
  char *bytes;
  size_t length, capacity;
};
void reserve(struct buffer *buffer, size_t more);
void append(struct buffer *buffer, const char *bytes, size_t length);
void append_format(struct buffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));
void append_json_string(struct buffer *buffer, const char *text, size_t length);
void append_base64_decoded(struct buffer *buffer, const char *text);

// socket.c: connecting gives -1 unless a daemon of this user's accepts at once.
int connect_to_daemon(void);
bool send_request(int daemon, const struct buffer *request);

// request.c and traits.c
void append_request(struct buffer *request, const char *cwd, const struct stat *folder, char **words);
void append_process_traits(struct buffer *request);

// reply.c: prints what the daemon sends, and gives the exit code or NEVER_BEGAN.
int await_reply(int daemon, bool is_prompt);

// output.c
bool wants_colour(void);
bool write_all(int fd, const char *bytes, size_t length);
void print(int fd, const struct buffer *text, bool page);
int report(int exit_code, const char *message, const char *hint);

#endif
