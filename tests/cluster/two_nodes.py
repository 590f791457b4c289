"""Starts a Ray of two nodes with a core each, says where they are, and runs until it is killed."""

import json
import signal

from ray.cluster_utils import Cluster

cluster = Cluster()
nodes = [cluster.add_node(node_ip_address="127.0.0.1", include_dashboard=False) for _ in range(2)]
raylets = [node.all_processes["raylet"][0].process.pid for node in nodes]
print(json.dumps({"address": cluster.address, "raylets": raylets}), flush=True)
signal.pause()
