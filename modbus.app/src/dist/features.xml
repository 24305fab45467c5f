<?xml version="1.0" encoding="UTF-8"?>
<!-- Set modbus.home to this directory in Karaf's etc/system.properties. -->
<features name="modbus-1.0.0" xmlns="http://karaf.apache.org/xmlns/features/v1.6.0">
  <feature name="modbus-scr" version="1.0.0" description="Declarative Services, for a Karaf that cannot fetch its own scr feature">
    <bundle>file:${modbus.home}/bundles/org.osgi.util.function.jar</bundle>
    <bundle>file:${modbus.home}/bundles/org.osgi.util.promise.jar</bundle>
    <bundle>file:${modbus.home}/bundles/org.osgi.service.component.jar</bundle>
    <bundle>file:${modbus.home}/bundles/org.apache.felix.scr.jar</bundle>
  </feature>
  <feature name="modbus" version="1.0.0" description="Modbus client and server over TCP, UDP, TLS and serial lines; needs scr or modbus-scr">
    <bundle>file:${modbus.home}/bundles/jSerialComm.jar</bundle>
    <bundle>file:${modbus.home}/bundles/modbus.api.jar</bundle>
    <bundle>file:${modbus.home}/bundles/modbus.provider.jar</bundle>
    <bundle>file:${modbus.home}/bundles/modbus.tcp.jar</bundle>
    <bundle>file:${modbus.home}/bundles/modbus.serial.jar</bundle>
    <bundle>file:${modbus.home}/bundles/modbus.shell.jar</bundle>
  </feature>
  <feature name="modbus-poll" version="1.0.0" description="Named values from register maps">
    <feature>modbus</feature>
    <bundle>file:${modbus.home}/bundles/commons-io.jar</bundle>
    <bundle>file:${modbus.home}/bundles/commons-codec.jar</bundle>
    <bundle>file:${modbus.home}/bundles/commons-csv.jar</bundle>
    <bundle>file:${modbus.home}/bundles/modbus.poll.jar</bundle>
  </feature>
</features>
