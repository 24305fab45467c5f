package modbus.itest;

import static modbus.itest.rig.Checks.assertContains;
import static modbus.itest.rig.Checks.freePort;
import static modbus.itest.rig.Checks.port;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import modbus.itest.rig.Program;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The launcher's jar against mbpoll (libmodbus) and pymodbus. */
class DebianPeersTest {
  private final NullModem cable = new NullModem();
  private final int port = freePort();

  @AfterEach
  void unplug() {
    cable.close();
  }

  private String url(String way, String device) {
    return way.matches("tcp|udp") ? way + "://127.0.0.1:" + port : way + ":" + device;
  }

  private String place(String way, String device) {
    return way + " " + (way.matches("tcp|udp") ? port : device);
  }

  private String mbpoll(String way, String flags, String values) throws IOException {
    return Program.start(
            ("mbpoll -1 -0 -o 5 "
                    + flags
                    + (way.equals("tcp")
                        ? " -m tcp -p " + port + " 127.0.0.1"
                        : " -m rtu -P none " + cable.right())
                    + values)
                .split(" "))
        .succeed();
  }

  @ParameterizedTest
  @ValueSource(strings = {"tcp", "rtu"})
  void mbpollReadsAndWritesServe(String way) throws IOException {
    Program.require("mbpoll", "-V");
    try (Program server = Program.modbus("serve " + url(way, cable.left())).await("serving")) {
      mbpoll(way, "-r 5", " 11 22");
      mbpoll(way, "-t 0 -r 3", " 1");
      assertContains("[6]: \t22", mbpoll(way, "-r 5 -c 2", ""));
      assertContains("[3]: \t1", mbpoll(way, "-t 0 -r 0 -c 9", ""));
      assertEquals(0, server.terminate().status());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"tcp", "rtu", "ascii"})
  void pymodbusReadsAndWritesServe(String way) throws IOException {
    try (Program server = Program.modbus("serve " + url(way, cable.left())).await("serving")) {
      assertEquals(
          "[11, 22] [False, True] 2 Memory unit\n",
          Program.pymodbus("client " + place(way, cable.right())).succeed());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"tcp", "rtu", "ascii"})
  void readAndWriteWorkAgainstPymodbus(String way) throws IOException {
    try (Program peer = Program.pymodbus("server " + place(way, cable.left())).await("ready")) {
      String target = url(way, cable.right()) + " --timeout 5000";
      Program.modbus("write " + target + " hr:1 7 8").succeed();
      assertContains(
          "[100,7,8,103]", Program.modbus("read " + target + " hr:0 4 --json").succeed());
    }
  }

  @Test
  void mbpollReachesPymodbusThroughTheGateway(@TempDir Path directory) throws IOException {
    Program.require("mbpoll", "-V");
    Files.writeString(
        directory.resolve("modbus.serial.client-bus.cfg"), "timeout=4000\ndevice=" + cable.right());
    Files.writeString(directory.resolve("modbus.gateway-bus.cfg"), "client=bus\nunits=1-10");
    Files.writeString(directory.resolve("modbus.tcp.server-front.cfg"), "port=" + port);
    try (Program peer = Program.pymodbus("server rtu " + cable.left()).await("ready");
        Program gateway =
            Program.modbus("shell " + directory).type("modbus:list\n").await("units 1-10")) {
      mbpoll("tcp", "-r 1", " 7");
      assertContains("[0]: \t100\n[1]: \t7", mbpoll("tcp", "-r 0 -c 2", ""));
    }
  }
}
