/* libmodbus as a peer.
 *
 *   libmodbus serve PORT       serves holding registers to any number of connections
 *   libmodbus serve-one PORT   the same, to one at a time
 *   libmodbus client PORT      for each line "SECONDS 1" of input, reads 10 registers and prints JSON
 */
#include <modbus/modbus.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <time.h>
#include <unistd.h>

enum { MAX_MICROS = 100000 };

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + t.tv_nsec / 1e9;
}

static void serve(modbus_t *context) {
  modbus_mapping_t *tables = modbus_mapping_new(0, 0, 100, 0);
  uint8_t request[MODBUS_TCP_MAX_ADU_LENGTH];
  struct epoll_event events[256];
  int listener = modbus_tcp_listen(context, 256), epoll = epoll_create1(0);
  epoll_ctl(epoll, EPOLL_CTL_ADD, listener, &(struct epoll_event){EPOLLIN, {.fd = listener}});
  puts("ready");
  for (;;) {
    for (int i = epoll_wait(epoll, events, 256, -1) - 1; i >= 0; i--) {
      int fd = events[i].data.fd;
      if (fd == listener) {
        fd = modbus_tcp_accept(context, &listener);
        epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &(struct epoll_event){EPOLLIN, {.fd = fd}});
        continue;
      }
      modbus_set_socket(context, fd);
      int size = modbus_receive(context, request);
      if (size < 0) close(fd);
      else modbus_reply(context, request, size, tables);
    }
  }
}

/* With one connection, libmodbus does its own waiting and needs no epoll. */
static void serve_one(modbus_t *context) {
  modbus_mapping_t *tables = modbus_mapping_new(0, 0, 100, 0);
  uint8_t request[MODBUS_TCP_MAX_ADU_LENGTH];
  int listener = modbus_tcp_listen(context, 256), size;
  puts("ready");
  while (modbus_tcp_accept(context, &listener) >= 0) {
    while ((size = modbus_receive(context, request)) >= 0) modbus_reply(context, request, size, tables);
    modbus_close(context);
  }
}

static int micros_of(long *latencies, long rank) {
  int micros = 0;
  while ((rank -= latencies[micros]) > 0) micros++;
  return micros;
}

static void client(modbus_t *context) {
  static long latencies[MAX_MICROS + 1];
  uint16_t registers[10];
  double seconds;
  if (modbus_connect(context)) exit(1);
  while (scanf("%lf 1", &seconds) == 1) {
    long total = 0, errors = 0;
    double start = now(), time = start;
    memset(latencies, 0, sizeof latencies);
    for (; time - start < seconds; total++) {
      double sent = time;
      errors += modbus_read_registers(context, 0, 10, registers) != 10;
      long micros = ((time = now()) - sent) * 1e6;
      latencies[micros < MAX_MICROS ? micros : MAX_MICROS]++;
    }
    printf("{\"perSecond\":%.0f,\"p50Micros\":%d,\"p99Micros\":%d,\"errors\":%ld}\n",
           total / (time - start), micros_of(latencies, total / 2),
           micros_of(latencies, total * 99 / 100), errors);
  }
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  modbus_t *context = modbus_new_tcp("127.0.0.1", atoi(argv[2]));
  signal(SIGPIPE, SIG_IGN);
  setbuf(stdout, 0);
  if (!strcmp(argv[1], "serve")) serve(context);
  else if (!strcmp(argv[1], "serve-one")) serve_one(context);
  else client(context);
}
