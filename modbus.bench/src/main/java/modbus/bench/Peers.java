package modbus.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.digitalpetri.modbus.client.ModbusTcpClient;
import com.digitalpetri.modbus.pdu.ReadHoldingRegistersRequest;
import com.digitalpetri.modbus.server.ModbusTcpServer;
import com.digitalpetri.modbus.server.ProcessImage;
import com.digitalpetri.modbus.server.ReadWriteModbusServices;
import com.digitalpetri.modbus.tcp.client.NettyTcpClientTransport;
import com.digitalpetri.modbus.tcp.server.NettyTcpServerTransport;
import com.ghgande.j2mod.modbus.facade.ModbusTCPMaster;
import com.ghgande.j2mod.modbus.procimg.SimpleProcessImage;
import com.ghgande.j2mod.modbus.procimg.SimpleRegister;
import com.ghgande.j2mod.modbus.slave.ModbusSlave;
import com.ghgande.j2mod.modbus.slave.ModbusSlaveFactory;
import java.net.InetAddress;
import java.util.Optional;
import java.util.Scanner;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * The Java peers as a process: NAME serve PORT, or NAME client PORT with lines of "SECONDS DEPTH".
 */
public final class Peers {
  private Peers() {}

  public static void main(String[] arguments) throws Exception {
    int port = Integer.parseInt(arguments[2]);
    switch (arguments[0] + " " + arguments[1]) {
      case "j2mod serve" -> {
        SimpleProcessImage image = new SimpleProcessImage(1);
        IntStream.range(0, 100).forEach(i -> image.addRegister(new SimpleRegister(i)));
        ModbusSlave server =
            ModbusSlaveFactory.createTCPSlave(InetAddress.getLoopbackAddress(), port, 128, false);
        server.addProcessImage(1, image);
        server.open();
      }
      case "digitalpetri serve" -> {
        ProcessImage image = new ProcessImage();
        ModbusTcpServer.create(
                NettyTcpServerTransport.create(
                    config -> config.setBindAddress("127.0.0.1").setPort(port)),
                new ReadWriteModbusServices() {
                  @Override
                  protected Optional<ProcessImage> getProcessImage(int unit) {
                    return Optional.of(image);
                  }
                })
            .start();
      }
      case "j2mod client" -> {
        ModbusTCPMaster client = new ModbusTCPMaster("127.0.0.1", port);
        client.connect();
        obey(
            () -> client.readMultipleRegisters(1, 0, 10),
            () -> {
              throw new UnsupportedOperationException("j2mod has one request in flight");
            });
      }
      default -> {
        ModbusTcpClient client =
            ModbusTcpClient.create(
                NettyTcpClientTransport.create(
                    config -> config.setHostname("127.0.0.1").setPort(port)));
        ReadHoldingRegistersRequest request = new ReadHoldingRegistersRequest(0, 10);
        client.connect();
        obey(
            () -> client.readHoldingRegisters(1, request),
            () -> client.readHoldingRegistersAsync(1, request));
      }
    }
    System.out.println("ready");
    System.in.read();
    System.exit(0);
  }

  private static void obey(Callable<?> read, Supplier<CompletionStage<?>> readAsync)
      throws Exception {
    Scanner orders = new Scanner(System.in, UTF_8);
    while (orders.hasNext()) {
      double seconds = Double.parseDouble(orders.next());
      int depth = orders.nextInt();
      long end = System.nanoTime() + (long) (seconds * 1e9);
      LongAdder reads = new LongAdder();
      LongAdder errors = new LongAdder();
      CountDownLatch done = new CountDownLatch(depth == 1 ? 0 : depth);
      for (; depth == 1 && System.nanoTime() < end; reads.increment()) {
        read.call();
      }
      for (int i = 0; depth > 1 && i < depth; i++) {
        chain(readAsync, end, reads, errors, done);
      }
      done.await();
      System.out.println("{\"perSecond\":" + reads.sum() / seconds + ",\"errors\":" + errors + "}");
    }
  }

  private static void chain(
      Supplier<CompletionStage<?>> read,
      long end,
      LongAdder reads,
      LongAdder errors,
      CountDownLatch done) {
    var unused =
        read.get()
            .whenComplete(
                (result, failure) -> {
                  (failure == null ? reads : errors).increment();
                  if (failure == null && System.nanoTime() < end) {
                    chain(read, end, reads, errors, done);
                  } else {
                    done.countDown();
                  }
                });
  }
}
