package modbus.itest;

import static modbus.itest.rig.Checks.freePort;
import static modbus.itest.rig.Checks.port;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.digitalpetri.modbus.client.ModbusTcpClient;
import com.digitalpetri.modbus.pdu.MaskWriteRegisterRequest;
import com.digitalpetri.modbus.pdu.ReadHoldingRegistersRequest;
import com.digitalpetri.modbus.pdu.WriteMultipleRegistersRequest;
import com.digitalpetri.modbus.server.ModbusTcpServer;
import com.digitalpetri.modbus.server.ProcessImage;
import com.digitalpetri.modbus.server.ReadWriteModbusServices;
import com.digitalpetri.modbus.tcp.client.NettyTcpClientTransport;
import com.digitalpetri.modbus.tcp.server.NettyTcpServerTransport;
import java.nio.file.Path;
import java.util.Optional;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.TrustManagerFactory;
import modbus.api.Bits;
import modbus.api.Registers;
import modbus.api.Table;
import modbus.api.Unit;
import modbus.api.request.MaskWriteRegister;
import modbus.api.server.MemoryUnit;
import modbus.itest.rig.Osgi;
import modbus.itest.rig.Pki;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Both directions against digitalpetri/modbus, plain and with Modbus/TCP Security. */
class DigitalpetriTest {
  @RegisterExtension static final Osgi osgi = new Osgi(true);

  private Pki pki;
  private KeyManagerFactory keys;
  private TrustManagerFactory trust;

  @BeforeEach
  void makeCertificates(@TempDir Path directory) throws Exception {
    pki = new Pki(directory);
    keys = pki.issue("peer", "RSA", "operator", 1).keyManagers();
    trust = pki.trustManagers();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void itsClientAgainstOurServer(boolean tls) throws Exception {
    MemoryUnit memory = osgi.memory("");
    int port = port(osgi.server(tls ? pki.settings("server") + " write.roles=operator" : ""));
    ModbusTcpClient peer =
        ModbusTcpClient.create(
            NettyTcpClientTransport.create(
                config ->
                    config
                        .setHostname("127.0.0.1")
                        .setPort(port)
                        .setTlsEnabled(tls)
                        .setKeyManagerFactory(keys)
                        .setTrustManagerFactory(trust)));
    peer.connect();
    osgi.closing(peer::disconnect);
    peer.writeMultipleRegisters(
        1, new WriteMultipleRegistersRequest(4, 2, new byte[] {0, 0x12, 3, 4}));
    peer.maskWriteRegister(1, new MaskWriteRegisterRequest(4, 0xF2, 0x25));
    assertEquals(Registers.of(0x17, 0x304), memory.registers(Table.HOLDING_REGISTERS, 4, 2));
    assertArrayEquals(
        new byte[] {0, 0x17, 3, 4},
        peer.readHoldingRegisters(1, new ReadHoldingRegistersRequest(4, 2)).registers());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void ourClientAgainstItsServer(boolean tls) throws Exception {
    int port = freePort();
    ProcessImage image = new ProcessImage();
    ModbusTcpServer peer =
        ModbusTcpServer.create(
            NettyTcpServerTransport.create(
                config ->
                    config
                        .setBindAddress("127.0.0.1")
                        .setPort(port)
                        .setTlsEnabled(tls)
                        .setKeyManagerFactory(keys)
                        .setTrustManagerFactory(trust)),
            new ReadWriteModbusServices() {
              @Override
              protected Optional<ProcessImage> getProcessImage(int unit) {
                return Optional.of(image);
              }
            });
    peer.start();
    osgi.closing(peer::stop);
    Unit unit =
        osgi.client(
                "timeout=20000 connect.timeout=20000 port="
                    + port
                    + (tls ? pki.settings("operator") : ""))
            .unit(1);
    unit.writeRegisters(4, Registers.of(0x12, 0x304));
    unit.send(new MaskWriteRegister(4, 0xF2, 0x25));
    unit.writeCoil(8, true);
    assertArrayEquals(
        new byte[] {3, 4},
        image.get(transaction -> transaction.readHoldingRegisters(registers -> registers.get(5))));
    assertEquals(Registers.of(0x17, 0x304), unit.readHoldingRegisters(4, 2));
    assertEquals(Bits.of(false, true), unit.readCoils(7, 2));
  }
}
