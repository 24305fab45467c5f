/* The least that a Modbus/TCP server or client can do, to drive the stacks under test.
 *
 *   floor serve PORT                            answers every read with zeros
 *   floor mute PORT                             accepts, reads and never answers
 *   floor change PORT                           answers with values that differ from the last
 *   floor distant PORT                          answers each read 20 ms after it came
 *   floor poll PORT CONNECTIONS WARM-UP SECONDS reads 100 registers on each, once a second
 *   floor load PORT CONNECTIONS DEPTH SECONDS   reads 10 registers, and prints JSON
 */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <time.h>
#include <unistd.h>

enum { REQUEST = 12, REPLY = 29, MAX_FD = 65536, MAX_DEPTH = 64, MAX_MICROS = 100000 };

static struct connection {
  unsigned char in[MAX_DEPTH * REPLY];
  int held;
  unsigned short next_id;
  double sent[MAX_DEPTH];
} *connections;
static long latencies[MAX_MICROS + 1];
static int epoll, one = 1;

static void check(int ok, const char *what) {
  if (!ok) {
    perror(what);
    exit(1);
  }
}

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + t.tv_nsec / 1e9;
}

static void watch(int fd) {
  check(fd >= 0 && fd < MAX_FD, "socket");
  setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &one, sizeof one);
  connections[fd].held = 0;
  epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &(struct epoll_event){EPOLLIN, {.fd = fd}});
}

/* Reads, and returns how many whole frames are held, or -1 at the end. */
static int receive(int fd, int frame) {
  struct connection *c = &connections[fd];
  int count = read(fd, c->in + c->held, MAX_DEPTH * frame - c->held);
  return count <= 0 ? -1 : (c->held += count) / frame;
}

static void consume(int fd, int bytes) {
  struct connection *c = &connections[fd];
  memmove(c->in, c->in + bytes, c->held -= bytes);
}

/* Replies that wait for their time. All wait equally long, so they are in order. */
static struct {
  double at;
  int fd, size;
  unsigned char bytes[520];
} delayed[MAX_DEPTH];
static unsigned first_delayed, end_delayed;

/* Sends those that are due, and returns the milliseconds until the next is, or -1. */
static int send_delayed(void) {
  for (; first_delayed != end_delayed; first_delayed++) {
    int at = first_delayed % MAX_DEPTH;
    if (delayed[at].at > now()) return (delayed[at].at - now()) * 1000 + 1;
    if (write(delayed[at].fd, delayed[at].bytes, delayed[at].size) < 0) continue;
  }
  return -1;
}

static void serve(struct sockaddr_in *address, const char *mode) {
  int change = !strcmp(mode, "change"), distant = !strcmp(mode, "distant");
  int answer = change || !strcmp(mode, "serve");
  static unsigned char out[MAX_DEPTH * 520];
  struct epoll_event events[256];
  int listener = socket(AF_INET, SOCK_STREAM, 0);
  check(!bind(listener, (struct sockaddr *)address, sizeof *address), "bind");
  listen(listener, 8192);
  watch(listener);
  puts("ready");
  for (;;) {
    for (int i = epoll_wait(epoll, events, 256, send_delayed()) - 1; i >= 0; i--) {
      int fd = events[i].data.fd, size = 0, frames;
      if (fd == listener) {
        watch(accept(listener, 0, 0));
      } else if ((frames = receive(fd, REQUEST)) < 0) {
        close(fd);
      } else {
        for (int k = 0; k < frames; k++) {
          unsigned char *in = connections[fd].in + k * REQUEST;
          int bytes = 2 * in[11];
          memcpy(out + size, in, 8);
          out[size + 5] = 3 + bytes;
          out[size + 8] = bytes;
          memset(out + size + 9, change ? ++connections[fd].next_id : 0, bytes);
          if (distant) {
            int at = end_delayed++ % MAX_DEPTH;
            delayed[at].at = now() + 0.02;
            delayed[at].fd = fd;
            memcpy(delayed[at].bytes, out + size, delayed[at].size = 9 + bytes);
          }
          size += 9 + bytes;
        }
        consume(fd, frames * REQUEST);
        if (answer && write(fd, out, size) < 0) close(fd);
      }
    }
  }
}

static void ask(int fd, int count, double time) {
  unsigned char out[MAX_DEPTH * REQUEST];
  struct connection *c = &connections[fd];
  for (int i = 0; i < count; i++, c->next_id++) {
    unsigned char request[] = {c->next_id >> 8, c->next_id, 0, 0, 0, 6, 1, 3, 0, 0, 0, 10};
    memcpy(out + i * REQUEST, request, REQUEST);
    c->sent[c->next_id % MAX_DEPTH] = time;
  }
  check(write(fd, out, count * REQUEST) == count * REQUEST, "write");
}

static int micros_of(long rank) {
  int micros = 0;
  while ((rank -= latencies[micros]) > 0) micros++;
  return micros;
}

static void load(struct sockaddr_in *address, int count, int depth, double seconds) {
  struct epoll_event events[256];
  int fds[count];
  long total = 0, errors = 0;
  for (int i = 0; i < count; i++) {
    watch(fds[i] = socket(AF_INET, SOCK_STREAM, 0));
    check(!connect(fds[i], (struct sockaddr *)address, sizeof *address), "connect");
  }
  double start = now(), time = start;
  for (int i = 0; i < count; i++) ask(fds[i], depth, start);
  while (time - start < seconds) {
    int ready = epoll_wait(epoll, events, 256, 5000);
    check(ready > 0, "no reply");
    for (int i = 0; i < ready; i++) {
      int fd = events[i].data.fd, frames = receive(fd, REPLY);
      check(frames >= 0, "closed");
      time = now();
      for (int k = 0; k < frames; k++, total++) {
        unsigned char *in = connections[fd].in + k * REPLY;
        long micros = (time - connections[fd].sent[in[1] % MAX_DEPTH]) * 1e6;
        latencies[micros < MAX_MICROS ? micros : MAX_MICROS]++;
        errors += in[5] != 23 || in[7] != 3 || in[8] != 20;
      }
      consume(fd, frames * REPLY);
      if (frames) ask(fd, frames, time);
    }
  }
  printf("{\"perSecond\":%.0f,\"p50Micros\":%d,\"p99Micros\":%d,\"errors\":%ld}\n",
         total / (time - start), micros_of(total / 2), micros_of(total * 99 / 100), errors);
}

static double cpu_seconds(void) {
  struct timespec t;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &t);
  return t.tv_sec + t.tv_nsec / 1e9;
}

/* Sends and receives, and nothing else. Polls start in TICKS bursts a second, as the product's do. */
static void poll_all(struct sockaddr_in *address, int count, int warm_up, int seconds) {
  enum { TICKS = 20 };
  struct epoll_event events[256];
  unsigned char request[] = {0, 1, 0, 0, 0, 6, 1, 3, 0, 0, 0, 100}, reply[512];
  int fds[count];
  long replies = 0;
  for (int i = 0; i < count; i++) {
    watch(fds[i] = socket(AF_INET, SOCK_STREAM, 0));
    check(!connect(fds[i], (struct sockaddr *)address, sizeof *address), "connect");
  }
  double start = now(), cpu = 0;
  for (int tick = 0; tick < TICKS * (warm_up + seconds); tick++) {
    if (tick == TICKS * warm_up) cpu = cpu_seconds(), replies = 0;
    for (int i = tick % TICKS; i < count; i += TICKS)
      check(write(fds[i], request, REQUEST) == REQUEST, "write");
    for (double left; (left = start + (tick + 1.0) / TICKS - now()) > 0;)
      for (int i = epoll_wait(epoll, events, 256, left * 1000 + 1) - 1; i >= 0; i--, replies++)
        check(read(events[i].data.fd, reply, sizeof reply) == 209, "read");
  }
  printf("{\"pollsPerSecond\":%.0f,\"cpuMicros\":%.2f}\n", (double)replies / seconds,
         (cpu_seconds() - cpu) * 1e6 / replies);
}

int main(int argc, char **argv) {
  check(argc >= 3, "usage");
  struct sockaddr_in address = {AF_INET, htons(atoi(argv[2])), {htonl(INADDR_LOOPBACK)}, {0}};
  signal(SIGPIPE, SIG_IGN);
  setbuf(stdout, 0);
  connections = calloc(MAX_FD, sizeof *connections);
  epoll = epoll_create1(0);
  if (argc == 6 && !strcmp(argv[1], "poll")) poll_all(&address, atoi(argv[3]), atoi(argv[4]), atoi(argv[5]));
  else if (argc == 6) load(&address, atoi(argv[3]), atoi(argv[4]), atof(argv[5]));
  else serve(&address, argv[1]);
}
