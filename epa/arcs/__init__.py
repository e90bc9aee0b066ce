"""From holdings to endorsements. `endorse` runs the steps:

1. `homophily` swaps whole skill sets between nodes, if that is asked.
2. `quotas` decides how many endorsements each node receives, its *quota*.
3. `reciprocity`, if that is asked, narrows each node's *pool*: the neighbours who may endorse it.
4. `draw` picks the endorsers of each holding from its node's pool.
5. `spam` and `expertise` plant a truth.

`dating` then adds times. A node's *room* is the most endorsements that it can receive: its skills × its pool.
"""
