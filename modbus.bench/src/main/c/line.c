/* An ideal RTU device on a pseudo-terminal, and the least that its client can do.
 *
 *   line device                    prints its number in /dev/pts, and answers a read of 10 registers
 *   line client PATH GAP SECONDS   asks, keeping GAP nanoseconds of silence, and prints JSON
 *
 * Each line of the device's input sets the nanoseconds from a request to its complete reply, and is
 * answered with the shortest silence that its client has kept. While requests come, the device does
 * not sleep, since a wire does not have to be woken.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

static const long long SECOND = 1000000000;
static const unsigned char REQUEST[8] = {1, 3, 0, 0, 0, 10, 0xC5, 0xCD};
static const unsigned char REPLY[25] = {1, 3, 20, [23] = 0xA3, 0x67};

static long long now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * SECOND + t.tv_nsec;
}

static void sleep_until(long long time) {
  clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &(struct timespec){time / SECOND, time % SECOND}, 0);
}

static void expect(int fd, const unsigned char *frame, int size) {
  unsigned char in[256];
  if (read(fd, in, sizeof in) != size || memcmp(in, frame, size)) {
    fputs("line: a wrong frame came\n", stderr);
    exit(1);
  }
}

static int device(void) {
  struct termios raw;
  char order[32];
  long long delay = 0, replied = 0, shortest = LLONG_MAX;
  int master = posix_openpt(O_RDWR | O_NOCTTY);
  if (grantpt(master) || unlockpt(master)) return 1;
  /* Holding the port open keeps the master from seeing a hang-up between clients. */
  int port = open(ptsname(master), O_RDWR | O_NOCTTY);
  tcgetattr(port, &raw);
  cfmakeraw(&raw);
  tcsetattr(port, TCSANOW, &raw);
  printf("{\"pts\":%s}\n", strrchr(ptsname(master), '/') + 1);
  for (;; sched_yield()) {
    struct pollfd ready[] = {{master, POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}};
    poll(ready, 2, now() - replied < SECOND / 20 ? 0 : -1);
    long long asked = now();
    if (ready[0].revents) {
      expect(master, REQUEST, sizeof REQUEST);
      if (asked - replied < shortest) shortest = asked - replied;
      while ((replied = now()) < asked + delay) sched_yield();
      if (write(master, REPLY, sizeof REPLY) < 0) return 1;
    } else if (ready[1].revents) {
      if (!fgets(order, sizeof order, stdin)) return 0;
      delay = atoll(order);
      printf("{\"shortestGap\":%lld}\n", shortest);
    }
  }
}

static int client(const char *path, long gap, int seconds) {
  int port = open(path, O_RDWR | O_NOCTTY), count = 0;
  long long start = now();
  prctl(PR_SET_TIMERSLACK, 1L);
  for (; now() - start < seconds * SECOND; count++) {
    if (write(port, REQUEST, sizeof REQUEST) < 0) return 1;
    expect(port, REPLY, sizeof REPLY);
    /* A short last sleep overshoots less than a long one. */
    long long clear = now() + gap;
    sleep_until(clear - 300000);
    sleep_until(clear);
  }
  printf("{\"perSecond\":%.1f}\n", 1.0 * count * SECOND / (now() - start));
  return 0;
}

int main(int argc, char **argv) {
  setbuf(stdout, 0);
  return argc == 5 ? client(argv[2], atol(argv[3]), atoi(argv[4])) : device();
}
