// What src/rpc/process-traits.ts finds out, so that a daemon which cannot stand in for this process refuses.
#include "launcher.h"

#include <sys/resource.h>
#ifdef __linux__
#include <sched.h>
#include <sys/prctl.h>
#endif

// Adds nothing where the system has no such namespace, or does not show it.
static void append_namespace(struct buffer *request, const char *link) {
  char name[64];
  ssize_t length = readlink(link, name, sizeof name);
  if (length > 0) append(request, name, (size_t)length);
}

static void append_groups(struct buffer *request) {
  int count = getgroups(0, NULL);
  gid_t *groups = count > 0 ? calloc((size_t)count, sizeof *groups) : NULL;
  count = groups == NULL ? 0 : getgroups(count, groups);
  append_format(request, "%lu", (unsigned long)getegid());
  for (int at = 0; at < count; at++) append_format(request, ",%lu", (unsigned long)groups[at]);
  free(groups);
}

#ifdef __linux__
static const struct {
  const char *name;
  int resource;
} LIMITS[] = {
    {"cpu time", RLIMIT_CPU},     {"file size", RLIMIT_FSIZE},  {"data size", RLIMIT_DATA},
    {"address space", RLIMIT_AS}, {"stack size", RLIMIT_STACK}, {"processes", RLIMIT_NPROC},
    {"open files", RLIMIT_NOFILE},
};

static int oom_score_adjustment(void) {
  char text[16] = "";
  int fd = open("/proc/self/oom_score_adj", O_RDONLY);
  if (fd < 0) return 0;
  int score = read(fd, text, sizeof text - 1) > 0 ? atoi(text) : 0;
  close(fd);
  return score > 0 ? score : 0;
}

static void append_linux_allowances(struct buffer *request) {
  for (size_t at = 0; at < sizeof LIMITS / sizeof *LIMITS; at++) {
    struct rlimit limit;
    if (getrlimit(LIMITS[at].resource, &limit) != 0) continue;
    unsigned long long soft = limit.rlim_cur == RLIM_INFINITY ? ULLONG_MAX : limit.rlim_cur;
    append_format(request, ",\"%s\":%llu", LIMITS[at].name, soft);
  }
  cpu_set_t processors;
  if (sched_getaffinity(0, sizeof processors, &processors) == 0) {
    append_format(request, ",\"processors\":%d", CPU_COUNT(&processors));
  }
  append_format(request, ",\"protection from the OOM killer\":%d,\"privileges\":%d", 1000 - oom_score_adjustment(),
                prctl(PR_GET_NO_NEW_PRIVS, 0, 0, 0, 0) != 1);
}
#endif

static int priority(void) {
#ifdef __linux__
  int policy = sched_getscheduler(0);
  if (policy == SCHED_BATCH || policy == SCHED_IDLE) return 0;
#endif
  int niceness = getpriority(PRIO_PROCESS, 0);
  return niceness > 0 ? 20 - niceness : 20;
}

void append_process_traits(struct buffer *request) {
  append_format(request, "{\"namespaces\":\"");
  append_namespace(request, "/proc/self/ns/mnt");
  append_namespace(request, "/proc/self/ns/net");
  append_format(request, "\",\"user_namespace\":\"");
  append_namespace(request, "/proc/self/ns/user");
  append_format(request, "\",\"groups\":[");
  append_groups(request);
  append_format(request, "],\"allowances\":{\"priority\":%d", priority());
#ifdef __linux__
  append_linux_allowances(request);
#endif
  append_format(request, "}}");
}
