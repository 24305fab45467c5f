package modbus.tcp;

import java.io.IOException;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManagerFactory;
import modbus.api.config.Key;
import modbus.api.config.Settings;
import org.jspecify.annotations.Nullable;
import tlschannel.ClientTlsChannel;
import tlschannel.HeapBufferAllocator;
import tlschannel.ServerTlsChannel;

/**
 * The Modbus/TCP Security settings of one client or server: TLS 1.2 or later, with both sides
 * authenticated.
 */
final class Tls {
  private static final Key<String> KEY =
      Key.text("tls.key", "")
          .about("Private key", "A PEM or PKCS#12 file with this side's private key.");
  private static final Key<char[]> KEY_PASSWORD =
      Key.password("tls.key.password")
          .about("Key password", "The password of tls.key, if it has one.");
  private static final Key<String> CERT =
      Key.text("tls.cert", "")
          .about(
              "Certificate",
              "A PEM file with this side's certificate and its chain, unless tls.key holds them.");
  private static final Key<String> TRUST =
      Key.text("tls.trust", "")
          .about(
              "Trusted certificates",
              "A PEM or PKCS#12 file with the authorities or peers to trust.");
  private static final Key<char[]> TRUST_PASSWORD =
      Key.password("tls.trust.password")
          .about("Trust password", "The password of tls.trust, if it has one.");
  private static final Key<Boolean> VERIFY_HOST =
      Key.flag("tls.verify.host", true)
          .about("Check the host name", "Whether the server's certificate must name the host.");
  private static final Key<String> WRITE_ROLES =
      Key.text("write.roles", "")
          .about(
              "Roles that may write",
              "Certificate roles, separated by commas; the rest get exception 01 for writes. All"
                  + " may write if empty.");

  static final List<Key<?>> CLIENT_KEYS =
      List.of(KEY, KEY_PASSWORD, CERT, TRUST, TRUST_PASSWORD, VERIFY_HOST);
  static final List<Key<?>> SERVER_KEYS =
      List.of(KEY, KEY_PASSWORD, CERT, TRUST, TRUST_PASSWORD, WRITE_ROLES);

  private final SSLContext context;
  private final boolean verifyHost;
  private final List<String> writeRoles;

  private Tls(Settings settings) throws GeneralSecurityException, IOException {
    KeyFile own = KeyFile.read(settings, KEY, settings.get(KEY_PASSWORD));
    List<X509Certificate> chain =
        (settings.has(CERT) ? KeyFile.read(settings, CERT, settings.get(KEY_PASSWORD)) : own)
            .certificates();
    KeyStore trusted = KeyStore.getInstance("PKCS12");
    trusted.load(null, null);
    for (X509Certificate certificate :
        KeyFile.read(settings, TRUST, settings.get(TRUST_PASSWORD)).certificates()) {
      trusted.setCertificateEntry("trusted" + trusted.size(), certificate);
    }
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(trusted);
    context = SSLContext.getInstance("TLS");
    context.init(
        new KeyManager[] {new Identity(own.privateKey(), chain)}, trust.getTrustManagers(), null);
    verifyHost = settings.get(VERIFY_HOST);
    writeRoles =
        settings.has(WRITE_ROLES)
            ? List.of(settings.get(WRITE_ROLES).split("\\s*,\\s*", -1))
            : List.of();
  }

  /** Returns null unless the protocol is TLS. */
  static @Nullable Tls of(Settings settings, List<Key<?>> keys) {
    if (!settings.get(HostPort.PROTOCOL).equals("tls")) {
      for (Key<?> key : keys) {
        // Ignoring it would leave the user believing that the link is protected.
        if (!key.equals(VERIFY_HOST) && settings.has(key)) {
          throw new IllegalArgumentException(key.name() + " needs protocol=tls");
        }
      }
      return null;
    }
    try {
      return new Tls(settings);
    } catch (GeneralSecurityException | IOException e) {
      throw new IllegalArgumentException("cannot set up TLS: " + e.getMessage(), e);
    }
  }

  boolean mayWrite(@Nullable String role) {
    return writeRoles.isEmpty() || (role != null && writeRoles.contains(role));
  }

  TlsWire asClient(EventLoop loop, SelectionKey key, SocketChannel socket, HostPort hostPort) {
    SSLEngine engine = context.createSSLEngine(hostPort.host(), hostPort.port());
    configure(engine, true);
    return new TlsWire(
        loop,
        key,
        socket,
        engine,
        ClientTlsChannel.newBuilder(socket, engine)
            .withEncryptedBufferAllocator(new HeapBufferAllocator())
            .build());
  }

  TlsWire asServer(EventLoop loop, SelectionKey key, SocketChannel socket) {
    SSLEngine engine = context.createSSLEngine();
    configure(engine, false);
    return new TlsWire(
        loop,
        key,
        socket,
        engine,
        ServerTlsChannel.newBuilder(socket, context)
            .withEncryptedBufferAllocator(new HeapBufferAllocator())
            .withEngineFactory(unused -> engine)
            .build());
  }

  private void configure(SSLEngine engine, boolean client) {
    engine.setUseClientMode(client);
    SSLParameters parameters = engine.getSSLParameters();
    parameters.setProtocols(new String[] {"TLSv1.3", "TLSv1.2"});
    parameters.setNeedClientAuth(!client);
    parameters.setEndpointIdentificationAlgorithm(client && verifyHost ? "HTTPS" : null);
    engine.setSSLParameters(parameters);
  }
}
