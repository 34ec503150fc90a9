"""Shortest legal paths for one truck.

The model is a shortest-path problem on a directed graph. A vertex is a junction, with the part of a
banned turn that has just been driven and the phase of the trip (see `legality.judge`), so every
path in the graph is legal. An edge's cost is its length or its time; the other breaks ties.

The steps:

1. `links` reduces the network, once for all trucks. The junctions that it keeps are its nodes.
2. `moves` turns the turn restrictions into states.
3. `graph` builds the graph of one truck's legal moves.
4. An engine solves it: `floyd_warshall` for small graphs, `dijkstra` (scipy) for larger ones, and
   `buckets` (compiled) for the largest. Each returns the shortest-path trees of `trees`.
5. `finder` chooses the engine and reuses searches; `legs` turns their results into routes.

Sources: Dijkstra (1959), "A note on two problems in connexion with graphs"; Floyd (1962),
"Algorithm 97: Shortest path"; Dial (1969), "Algorithm 360", for the bucket queue; Caldwell (1961),
"On finding minimum routes in a network with turn penalties", for the line graph.
"""
