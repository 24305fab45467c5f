"""pymodbus 3.0 as a peer: peer.py client|server tcp|rtu|ascii PORT|DEVICE"""

import asyncio
import sys

from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.mei_message import ReadDeviceInformationRequest
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
from pymodbus.transaction import ModbusAsciiFramer, ModbusRtuFramer

role, way, place = sys.argv[1:]
framer = ModbusAsciiFramer if way == "ascii" else ModbusRtuFramer


async def serve():
    unit = ModbusSlaveContext(hr=ModbusSequentialDataBlock(0, list(range(100, 200))), zero_mode=True)
    context = ModbusServerContext(slaves={1: unit}, single=False)
    if way == "tcp":
        server = ModbusTcpServer(context, address=("127.0.0.1", int(place)))
        serving = asyncio.create_task(server.serve_forever())
        await server.serving
    else:
        server = ModbusSerialServer(context, framer, port=place, baudrate=19200)
        await server.start()
    print("ready")
    await asyncio.Event().wait()


def ask():
    if way == "tcp":
        client = ModbusTcpClient("127.0.0.1", port=int(place))
    else:
        client = ModbusSerialClient(place, framer=framer, baudrate=19200, timeout=1)
    client.connect()
    client.write_registers(5, [11, 22], slave=1)
    client.write_coil(3, True, slave=1)
    print(
        client.read_holding_registers(5, 2, slave=1).registers,
        client.read_coils(2, 2, slave=1).bits[:2],
        client.read_holding_registers(65535, 2, slave=1).exception_code,
        client.execute(ReadDeviceInformationRequest(unit=1)).information[1].decode(),
    )


asyncio.run(serve()) if role == "server" else ask()
