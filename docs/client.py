"""Report an order, and print when it is planned to end: python client.py HOST PORT"""

import json
import sys

import paho.mqtt.client as mqtt

order = {"order": "S7", "product": "commercial", "due": 600}
event = {"specversion": "1.0", "source": "lims", "id": "1041", "type": "order.arrived", "data": order}
client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
client.connect(sys.argv[1], int(sys.argv[2]))
client.subscribe("antfloor/lab/plan")
client.publish("antfloor/lab/events/lims", json.dumps(event), qos=1)

@client.message_callback()
def show(client, userdata, message):
    if ends := [row["end"] for row in json.loads(message.payload)["orders"] if row["order"] == "S7"]:
        print("S7 will end at", ends[0])
        client.disconnect()
client.loop_forever()
