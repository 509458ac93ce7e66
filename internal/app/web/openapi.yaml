openapi: 3.0.3
info:
  title: shoal
  version: "1"
  description: |
    The communities of a changing graph, now and at any retained step. Every answer
    describes one whole step. A service that was started with --http-token wants
    that token on everything but /healthz and /readyz.

    A query parameter that a route does not take is ignored. The answer names it in the
    header Shoal-Ignored and, if it is JSON, in "ignored".
  license: {name: Apache-2.0}
servers: [{url: /}]
security: [{}, {token: []}]

paths:
  /healthz:
    get:
      operationId: health
      summary: Whether the process is up
      security: []
      responses:
        "200": {$ref: "#/components/responses/Text"}
  /readyz:
    get:
      operationId: readiness
      summary: Whether the service can take events, and if not, why
      security: []
      responses:
        "200": {$ref: "#/components/responses/Text"}
        "503": {$ref: "#/components/responses/Text"}
  /metrics:
    get:
      operationId: metrics
      summary: Metrics for Prometheus
      responses:
        "200": {$ref: "#/components/responses/Text"}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs:
    get:
      operationId: listGraphs
      summary: The graphs of this service
      responses:
        "200":
          description: The graphs, in order of name.
          content: {application/json: {schema: {$ref: "#/components/schemas/Graphs"}}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}:
    get:
      operationId: getGraph
      summary: The range of steps that can be asked about
      parameters:
        - $ref: "#/components/parameters/graph"
      responses:
        "200":
          description: The graph.
          content: {application/json: {schema: {$ref: "#/components/schemas/Graph"}}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/communities:
    get:
      operationId: listCommunities
      summary: The communities, by id, size or strength
      description: |
        A sort, min_size or min_strength that cannot be honoured is named in "ignored". Send
        them again with each page.
      parameters:
        - $ref: "#/components/parameters/graph"
        - {name: sort, in: query, description: "Largest or strongest first, and by id where equal.", schema: {type: string, enum: [id, size, strength], default: id}}
        - {name: min_size, in: query, description: "Only those with at least this many members.", schema: {type: integer}}
        - {name: min_strength, in: query, description: "Only those of at least this many bits.", schema: {type: number}}
        - $ref: "#/components/parameters/step"
        - $ref: "#/components/parameters/time"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: One page.
          content: {application/json: {schema: {$ref: "#/components/schemas/Communities"}}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/communities/{id}:
    get:
      operationId: getCommunity
      summary: A community's size, strength, leaders and members
      parameters:
        - $ref: "#/components/parameters/graph"
        - $ref: "#/components/parameters/communityId"
        - {name: sort, in: query, description: "With ties, the best connected come first. Send it again with each page.", schema: {type: string, enum: [id, ties], default: id}}
        - {name: last, in: query, description: "If it has ended, answer as of the last step at which it lived.", schema: {type: boolean}}
        - $ref: "#/components/parameters/step"
        - $ref: "#/components/parameters/time"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: One page of members, by default in order of their bytes.
          content: {application/json: {schema: {$ref: "#/components/schemas/Community"}}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/communities/{id}/history:
    get:
      operationId: getCommunityHistory
      summary: A community's changes, ancestors and heirs
      parameters:
        - $ref: "#/components/parameters/graph"
        - $ref: "#/components/parameters/communityId"
        - $ref: "#/components/parameters/step"
        - $ref: "#/components/parameters/time"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
        - $ref: "#/components/parameters/brief"
      responses:
        "200":
          description: One page of changes, oldest first.
          content: {application/json: {schema: {$ref: "#/components/schemas/CommunityHistory"}}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/communities/{id}/edges:
    get:
      operationId: getCommunityEdges
      summary: The edges among a community's best-connected members
      description: |
        For the present only. It ranks at most 2,000 members, and reads at most 1,000
        neighbours of each.
      parameters:
        - $ref: "#/components/parameters/graph"
        - $ref: "#/components/parameters/communityId"
        - {name: limit, in: query, description: "How many members; at most 100.", schema: {type: integer, minimum: 1, default: 50}}
      responses:
        "200":
          description: A sample for drawing.
          content: {application/json: {schema: {$ref: "#/components/schemas/Drawing"}}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/communities/{id}/circles:
    get:
      operationId: getCommunityCircles
      summary: The small groups within a community
      description: |
        For the present only: an earlier step gets 400. They are what the method game finds
        among the members, with no overlap. Later pages keep to the step of the first for as
        long as the list is held, and then get 410.
      parameters:
        - $ref: "#/components/parameters/graph"
        - $ref: "#/components/parameters/communityId"
        - $ref: "#/components/parameters/step"
        - $ref: "#/components/parameters/time"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: One page of circles, largest first.
          content: {application/json: {schema: {$ref: "#/components/schemas/Circles"}}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/nodes/lookup:
    post:
      operationId: lookUpNodes
      summary: The homes and communities of many nodes, at one step
      description: It changes nothing.
      parameters:
        - $ref: "#/components/parameters/graph"
        - $ref: "#/components/parameters/step"
        - $ref: "#/components/parameters/time"
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [ids]
              properties:
                ids: {type: array, maxItems: 10000, items: {oneOf: [{type: string}, {type: integer}]}}
                step: {type: integer, minimum: 0, description: "In place of the parameter."}
      responses:
        "200":
          description: Each id in one of two lists, in the order of the request.
          content: {application/json: {schema: {$ref: "#/components/schemas/Lookup"}}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/nodes:
    get:
      operationId: searchNodes
      summary: Nodes whose id starts with a prefix
      parameters:
        - $ref: "#/components/parameters/graph"
        - {name: prefix, in: query, description: "Letter case counts.", schema: {type: string}}
        - {name: limit, in: query, description: "At most 1,000.", schema: {type: integer, minimum: 1, default: 20}}
        - $ref: "#/components/parameters/step"
        - $ref: "#/components/parameters/time"
      responses:
        "200":
          description: The first matches, in order of their bytes.
          content: {application/json: {schema: {$ref: "#/components/schemas/Nodes"}}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/nodes/{id}:
    get:
      operationId: getNode
      summary: A node's home and communities
      parameters:
        - $ref: "#/components/parameters/graph"
        - $ref: "#/components/parameters/nodeId"
        - $ref: "#/components/parameters/nodeIdInQuery"
        - $ref: "#/components/parameters/step"
        - $ref: "#/components/parameters/time"
      responses:
        "200":
          description: The node. One with no edge at the step is a 404.
          content: {application/json: {schema: {$ref: "#/components/schemas/Node"}}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/nodes/{id}/history:
    get:
      operationId: getNodeHistory
      summary: The steps in which a node's place changed
      parameters:
        - $ref: "#/components/parameters/graph"
        - $ref: "#/components/parameters/nodeId"
        - $ref: "#/components/parameters/nodeIdInQuery"
        - $ref: "#/components/parameters/step"
        - $ref: "#/components/parameters/time"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: One page of moves, oldest first.
          content: {application/json: {schema: {$ref: "#/components/schemas/NodeHistory"}}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/nodes/{id}/ties:
    get:
      operationId: getNodeTies
      summary: A node's edges, by the homes of its neighbours
      description: "For the present only: an earlier step gets 400."
      parameters:
        - $ref: "#/components/parameters/graph"
        - $ref: "#/components/parameters/nodeId"
        - $ref: "#/components/parameters/nodeIdInQuery"
        - $ref: "#/components/parameters/step"
        - $ref: "#/components/parameters/time"
        - {name: limit, in: query, description: "How many ties; at most 10,000.", schema: {type: integer, minimum: 1, default: 10000}}
      responses:
        "200":
          description: The ties, heaviest first, and by id where equal.
          content: {application/json: {schema: {$ref: "#/components/schemas/Ties"}}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/steps:
    get:
      operationId: listSteps
      summary: The totals of each step
      parameters:
        - $ref: "#/components/parameters/graph"
        - $ref: "#/components/parameters/step"
        - $ref: "#/components/parameters/time"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: One page, oldest first.
          content: {application/json: {schema: {$ref: "#/components/schemas/Steps"}}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/steps/{step}:
    get:
      operationId: getStep
      summary: One step's totals and changes
      parameters:
        - $ref: "#/components/parameters/graph"
        - {name: step, in: path, required: true, schema: {type: integer, minimum: 1}}
        - $ref: "#/components/parameters/communities"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
        - $ref: "#/components/parameters/brief"
      responses:
        "200":
          description: The totals, and one page of changes in order of community.
          content: {application/json: {schema: {$ref: "#/components/schemas/Step"}}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/flow:
    get:
      operationId: getFlow
      summary: The flow chart of the steps up to one
      parameters:
        - $ref: "#/components/parameters/graph"
        - $ref: "#/components/parameters/step"
        - $ref: "#/components/parameters/time"
        - {name: span, in: query, description: "How many steps; at most 5,000. A chart that is slow to read covers fewer.", schema: {type: integer, minimum: 1, default: 100}}
        - {name: limit, in: query, description: "How many communities; at most 100. A third rank highest at the last step, and the rest over the span.", schema: {type: integer, minimum: 1, default: 20}}
        - {name: sort, in: query, description: "What they are ranked by.", schema: {type: string, enum: [size, strength], default: size}}
        - $ref: "#/components/parameters/communities"
        - {name: only, in: query, description: "Leave out the largest.", schema: {type: boolean}}
      responses:
        "200":
          description: The named and the largest communities, with the other ends of their splits and merges.
          content: {application/json: {schema: {$ref: "#/components/schemas/Flow"}}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/labels:
    get:
      operationId: getLabels
      summary: Names made from communities' leaders
      parameters:
        - $ref: "#/components/parameters/graph"
        - $ref: "#/components/parameters/communities"
        - $ref: "#/components/parameters/step"
        - $ref: "#/components/parameters/time"
      responses:
        "200":
          description: Each is as of that step or, if it had ended by then, of its last.
          content: {application/json: {schema: {$ref: "#/components/schemas/Labels"}}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/names:
    get:
      operationId: getNames
      summary: The display names that --names gives to nodes
      parameters:
        - $ref: "#/components/parameters/graph"
        - {name: id, in: query, description: "A node's id. It can be repeated.", schema: {type: array, items: {type: string}}}
        - {name: search, in: query, description: "Also find the names that hold this text, in any case.", schema: {type: string}}
        - {name: limit, in: query, description: "How many to find; at most 1,000.", schema: {type: integer, minimum: 1, default: 20}}
      responses:
        "200":
          description: The names of those nodes that have one.
          content: {application/json: {schema: {$ref: "#/components/schemas/DisplayNames"}}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/export:
    get:
      operationId: export
      summary: All communities as one file
      parameters:
        - $ref: "#/components/parameters/graph"
        - {name: format, in: query, description: "With gexf, the answer is that of /edges.", schema: {type: string, enum: [csv, gexf, graphml, jsonl], default: jsonl}}
        - $ref: "#/components/parameters/step"
        - $ref: "#/components/parameters/time"
      responses:
        "200":
          description: The file. If it cannot be finished, the connection is broken.
          content:
            text/csv: {}
            application/jsonl: {}
            application/graphml+xml: {}
            application/gexf+xml: {}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/edges:
    get:
      operationId: exportEdges
      summary: The live graph as one file
      description: |
        JSON Lines, which --initial reads, have one edge event for each live add, with its weight, its id
        and, under a window, its time. GEXF and GraphML have the edges, and each node's communities.
      parameters:
        - $ref: "#/components/parameters/graph"
        - {name: format, in: query, description: "The format.", schema: {type: string, enum: [gexf, graphml, jsonl], default: jsonl}}
      responses:
        "200":
          description: The file. If it cannot be finished, the connection is broken.
          content: {application/jsonl: {}, application/gexf+xml: {}, application/graphml+xml: {}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/backup:
    get:
      operationId: backUp
      summary: The graph's store as one file, for shoal restore
      parameters:
        - $ref: "#/components/parameters/graph"
      responses:
        "200":
          description: The file, which ends with its SHA-256. If it cannot be finished, the connection is broken.
          content: {application/octet-stream: {}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/changes:
    get:
      operationId: followChanges
      summary: The lines of each step, as server-sent events
      description: |
        The data of an event is one line as it is published on NATS. The id is STEP.LINE for a
        change or a move, and STEP for the line that ends a step. With kind, step lines come only
        if it names them. Without it, community and node leave them out, except among moves.
      parameters:
        - $ref: "#/components/parameters/graph"
        - $ref: "#/components/parameters/fromStep"
        - $ref: "#/components/parameters/history"
        - $ref: "#/components/parameters/lastEventId"
        - $ref: "#/components/parameters/kinds"
        - $ref: "#/components/parameters/communities"
        - $ref: "#/components/parameters/watchedNodes"
        - $ref: "#/components/parameters/followMembers"
        - $ref: "#/components/parameters/followStrength"
        - $ref: "#/components/parameters/moves"
      responses:
        "200":
          description: An endless stream.
          content: {text/event-stream: {}}
        default: {$ref: "#/components/responses/Failure"}
    post:
      operationId: followListedNodes
      summary: The same events, for a list of nodes that is too long for a URL
      parameters:
        - $ref: "#/components/parameters/graph"
        - $ref: "#/components/parameters/fromStep"
        - $ref: "#/components/parameters/history"
        - $ref: "#/components/parameters/lastEventId"
        - $ref: "#/components/parameters/kinds"
        - $ref: "#/components/parameters/communities"
        - $ref: "#/components/parameters/watchedNodes"
        - $ref: "#/components/parameters/followMembers"
        - $ref: "#/components/parameters/followStrength"
        - $ref: "#/components/parameters/moves"
      requestBody:
        description: The ids count as values of node. At most 16 MiB.
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [ids]
              properties: {ids: {type: array, minItems: 1, maxItems: 250000, items: {oneOf: [{type: string}, {type: integer}]}}}
      responses:
        "200":
          description: An endless stream.
          content: {text/event-stream: {}}
        default: {$ref: "#/components/responses/Failure"}

  /api/v1/graphs/{graph}/events:
    post:
      operationId: postEvents
      summary: Write edge events to the graph's topic
      parameters:
        - $ref: "#/components/parameters/graph"
      requestBody:
        description: JSON Lines in shoal's own format, at most 16 MiB. The content type is not looked at.
        content:
          application/jsonl:
            example: '{"op":"add","src":"u1","dst":"u2","weight":2.5}'
      responses:
        "200":
          description: Kafka has confirmed every event.
          content: {application/json: {schema: {$ref: "#/components/schemas/Receipt"}}}
        "400":
          description: Some lines were rejected, and the others written; or the request was broken, and nothing was.
          content:
            application/json:
              schema: {oneOf: [{$ref: "#/components/schemas/Receipt"}, {$ref: "#/components/schemas/Failure"}]}
        default: {$ref: "#/components/responses/Failure"}

components:
  securitySchemes:
    token: {type: http, scheme: bearer}

  parameters:
    graph: {name: graph, in: path, required: true, schema: {type: string}, example: default}
    fromStep: {name: from_step, in: query, description: "The first step to send. By default, the next to close.", schema: {type: integer, minimum: 0}}
    history: {name: history, in: query, description: "End each id with ~ and a fingerprint, so that resuming in another history gets 409. A restored graph always does.", schema: {type: boolean, default: false}}
    lastEventId: {name: Last-Event-ID, in: header, description: "Resume after this event, with the same filters. It wins over from_step.", schema: {type: string}}
    kinds: {name: kind, in: query, description: "Only these kinds of line; step for the step lines.", schema: {type: array, items: {type: string}}}
    watchedNodes: {name: node, in: query, description: "Only lines that add, remove or move one of these nodes.", schema: {type: array, items: {type: string}}}
    followMembers: {name: min_members, in: query, description: "Leave out a community until it has this many members, then follow it to its end.", schema: {type: integer, minimum: 0}}
    followStrength: {name: min_strength, in: query, description: "Leave out a community until it has this strength, in bits, then follow it to its end.", schema: {type: number}}
    moves: {name: moves, in: query, description: "In place of changes, a line for each node whose home changed.", schema: {type: boolean, default: false}}
    communityId: {name: id, in: path, required: true, schema: {type: integer, minimum: 0}}
    nodeId: {name: id, in: path, required: true, description: Percent-encoded., schema: {type: string}}
    nodeIdInQuery:
      name: id
      in: query
      description: Replaces the id in the path, for clients that cannot put "." or ".." there.
      schema: {type: string}
    step:
      name: step
      in: query
      description: Answer as of this step. By default, the last.
      schema: {type: integer, minimum: 0}
    time:
      name: time
      in: query
      description: Answer as of the last step that ended at or before this time, written as in an event. Not with step.
      schema: {type: string}
    limit:
      name: limit
      in: query
      description: The length of a page. More than 10,000 counts as 10,000.
      schema: {type: integer, minimum: 1, default: 1000}
    after:
      name: after
      in: query
      description: The "next" of the previous page, which also keeps to its step; or the id or step to start after.
      schema: {type: string}
    brief:
      name: brief
      in: query
      description: Leave out "added" and "removed".
      schema: {type: boolean}
    communities:
      name: community
      in: query
      description: Up to 100 ids, repeated or separated by commas.
      schema: {type: array, items: {type: string}}

  responses:
    Text:
      description: Plain text.
      content: {text/plain: {schema: {type: string}}}
    Failure:
      description: |
        400, a bad parameter; 401, no token or a wrong one; 403, another site or an unknown
        host; 404, no such graph, node, community or step; 409, an event id from before a reset;
        410, a step that --retain has dropped, or a listing that is no longer held;
        413 and 415, a body that is too large or is
        compressed; 503, try again.
      content: {application/json: {schema: {$ref: "#/components/schemas/Failure"}}}

  schemas:
    Time: {type: string, format: date-time, description: "The end of the step, in UTC. Absent for input with no times."}
    Next: {type: string, description: "The after of the next page. Absent on the last."}
    Home: {type: integer, nullable: true, description: "The node's main community, or null if its group is too small or too weak to report."}
    Kind: {type: string, enum: [birth, return, grow, shrink, shift, split, merge, death]}
    Ids: {type: array, items: {type: integer}}
    Names: {type: array, items: {type: string}}
    Ignored: {type: array, items: {type: string}, description: "The query parameters that had no effect on the answer: the first 32. Absent if there are none."}
    LabelsById: {type: object, additionalProperties: {type: string}}

    Failure:
      type: object
      required: [error]
      properties:
        error: {type: string}

    Graph:
      type: object
      required: [name, first_step, last_step]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        name: {type: string}
        first_step: {type: integer}
        last_step: {type: integer, description: "Zero before the first step."}
        waiting: {type: integer, description: "Events that have been read and are in no step yet. Left out if there are none."}

    Graphs:
      type: object
      required: [graphs]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        graphs: {type: array, items: {$ref: "#/components/schemas/Graph"}}

    Strength:
      type: number
      description: >-
        The evidence for a living community at that step, in bits. Below zero, chance explains it as well.
        Like edges and leaders, it is absent for steps that were stored by a release without it.

    InnerEdges:
      type: integer
      description: The number of edges among the nodes whose home it is.

    Leaders:
      type: array
      items: {type: string}
      maxItems: 3
      description: >-
        The members with the most weight into the nodes whose home it is, best first, and by id where equal.
        A change has them if it is a birth, a return, a split or a merge.

    Sized:
      type: object
      required: [id, size]
      properties:
        id: {type: integer}
        size: {type: integer}
        strength: {$ref: "#/components/schemas/Strength"}
        edges: {$ref: "#/components/schemas/InnerEdges"}
        leaders: {$ref: "#/components/schemas/Leaders"}

    Communities:
      type: object
      required: [step, communities]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        step: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        total: {type: integer, description: "How many there are on all pages. Only with sort, min_size or min_strength."}
        communities: {type: array, items: {$ref: "#/components/schemas/Sized"}}
        next: {$ref: "#/components/schemas/Next"}

    Community:
      type: object
      required: [step, id, size, members]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        step: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        id: {type: integer}
        size: {type: integer}
        strength: {$ref: "#/components/schemas/Strength"}
        edges: {$ref: "#/components/schemas/InnerEdges"}
        leaders: {$ref: "#/components/schemas/Leaders"}
        ended: {type: integer, description: "With last, the step that ended it, which follows that of the answer."}
        sort:
          type: string
          enum: [ties, leaders]
          description: >-
            With sort=ties, the order that was given. That of ties continues the leaders. It takes the
            live edges, so for a past step or a huge community the leaders come first, and the rest by id.
        members: {$ref: "#/components/schemas/Names"}
        next: {$ref: "#/components/schemas/Next"}

    Circles:
      type: object
      required: [step, id, total, circles]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        step: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        id: {type: integer}
        total: {type: integer, description: "How many there are on all pages."}
        partial: {type: boolean, description: "The members' degrees add up to over 2,097,152 edges, so only a part of the community was searched."}
        circles: {type: array, items: {$ref: "#/components/schemas/Names"}, description: "Each has two or more members, in order of their bytes."}
        next: {$ref: "#/components/schemas/Next"}

    Found:
      type: object
      required: [id, home, communities]
      properties:
        id: {type: string}
        home: {$ref: "#/components/schemas/Home"}
        communities: {$ref: "#/components/schemas/Ids"}

    Lookup:
      type: object
      required: [step, nodes, unknown]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        step: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        nodes: {type: array, items: {$ref: "#/components/schemas/Found"}}
        unknown: {type: array, items: {type: string}, description: "Those with no edge at the step."}

    Tie:
      type: object
      required: [community, edges, weight]
      properties:
        community: {type: integer}
        edges: {type: integer, description: "To the nodes whose home it is. In a directed graph, both directions count."}
        weight: {type: number}

    Ties:
      type: object
      required: [step, id, home, communities, ties]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        step: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        id: {type: string}
        home: {$ref: "#/components/schemas/Home"}
        communities: {$ref: "#/components/schemas/Ids"}
        ties: {type: array, items: {$ref: "#/components/schemas/Tie"}}
        more: {type: integer, description: "How many lighter ties the limit left out."}
        no_home:
          type: object
          description: The edges to neighbours that have no home. Absent if there are none.
          required: [edges, weight]
          properties:
            edges: {type: integer}
            weight: {type: number}

    Node:
      type: object
      required: [step, id, home, communities]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        step: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        id: {type: string}
        home: {$ref: "#/components/schemas/Home"}
        communities: {$ref: "#/components/schemas/Ids"}

    Nodes:
      type: object
      required: [step, nodes]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        step: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        nodes: {$ref: "#/components/schemas/Names"}

    Change:
      type: object
      required: [step, kind, community, size, gained, lost]
      properties:
        step: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        kind: {$ref: "#/components/schemas/Kind"}
        community: {type: integer}
        size: {type: integer}
        gained: {type: integer}
        lost: {type: integer}
        added: {$ref: "#/components/schemas/Names"}
        removed: {$ref: "#/components/schemas/Names"}
        from: {$ref: "#/components/schemas/Ids"}
        to: {$ref: "#/components/schemas/Ids"}
        strength: {$ref: "#/components/schemas/Strength"}
        edges: {$ref: "#/components/schemas/InnerEdges"}
        leaders: {$ref: "#/components/schemas/Leaders"}

    Link:
      type: object
      required: [step, from, to]
      properties:
        step: {type: integer}
        from: {type: integer}
        to: {type: integer}

    CommunityHistory:
      type: object
      required: [step, id, history, ancestors, heirs]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        step: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        id: {type: integer}
        history: {type: array, items: {$ref: "#/components/schemas/Change"}}
        ancestors: {type: array, items: {$ref: "#/components/schemas/Link"}, description: "The splits and merges that led here: the nearest 200."}
        heirs: {type: array, items: {$ref: "#/components/schemas/Link"}, description: "Those that led on from here: the nearest 200."}
        next: {$ref: "#/components/schemas/Next"}

    Move:
      type: object
      required: [step, home, communities, joined, left, gone]
      properties:
        step: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        home: {$ref: "#/components/schemas/Home"}
        communities: {$ref: "#/components/schemas/Ids"}
        joined: {$ref: "#/components/schemas/Ids"}
        left: {$ref: "#/components/schemas/Ids"}
        gone: {type: boolean, description: "The node lost its last edge."}

    NodeHistory:
      type: object
      required: [step, id, history]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        step: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        id: {type: string}
        history: {type: array, items: {$ref: "#/components/schemas/Move"}}
        next: {$ref: "#/components/schemas/Next"}

    Totals:
      type: object
      required: [step, events, nodes, edges, communities, changes, entropy, modularity]
      properties:
        step: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        events: {type: integer}
        nodes: {type: integer}
        edges: {type: integer}
        communities: {type: integer}
        changes: {type: integer}
        entropy: {type: number}
        modularity: {type: number}

    Steps:
      type: object
      required: [step, steps]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        step: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        steps: {type: array, items: {$ref: "#/components/schemas/Totals"}}
        next: {$ref: "#/components/schemas/Next"}

    Step:
      type: object
      required: [step, events, nodes, edges, communities, changes, entropy, modularity, changed]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        step: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        events: {type: integer}
        nodes: {type: integer}
        edges: {type: integer}
        communities: {type: integer}
        changes: {type: integer}
        entropy: {type: number}
        modularity: {type: number}
        changed: {type: array, items: {$ref: "#/components/schemas/Change"}}
        next: {$ref: "#/components/schemas/Next"}

    Labels:
      type: object
      required: [labels, background]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        labels: {$ref: "#/components/schemas/LabelsById"}
        background: {type: array, items: {type: integer}, description: "Those that are no better than chance."}

    Member:
      type: object
      required: [id, degree, home]
      properties:
        id: {type: string}
        degree: {type: number, description: "The total weight of its edges."}
        home: {type: integer, description: "Zero if its group is too small or too weak to report."}

    Edge:
      type: object
      required: [a, b, weight]
      properties:
        a: {type: integer, description: "An index into members."}
        b: {type: integer, description: "An index into members."}
        weight: {type: number}

    Drawing:
      type: object
      required: [step, id, members, edges]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        step: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        id: {type: integer}
        members: {type: array, items: {$ref: "#/components/schemas/Member"}}
        edges: {type: array, items: {$ref: "#/components/schemas/Edge"}}

    Column:
      type: object
      required: [step]
      properties:
        step: {type: integer}
        time: {$ref: "#/components/schemas/Time"}

    Band:
      type: object
      required: [id, sizes]
      properties:
        id: {type: integer}
        sizes: {type: array, items: {type: integer}}
        strengths: {type: array, items: {type: number}, description: "For each column, as of the latest change up to it. The last is exact."}

    Passage:
      type: object
      required: [from, to, moved]
      properties:
        from: {type: integer}
        to: {type: integer}
        moved: {type: integer}

    FlowEvent:
      type: object
      required: [step, kind, community, size, gained, lost]
      properties:
        step: {type: integer}
        time: {$ref: "#/components/schemas/Time"}
        kind: {$ref: "#/components/schemas/Kind"}
        community: {type: integer}
        size: {type: integer}
        gained: {type: integer}
        lost: {type: integer}
        links: {type: array, items: {$ref: "#/components/schemas/Passage"}, description: "A split is told from its parent, and a merge from its survivor."}

    Flow:
      type: object
      required: [name, first_step, last_step, columns, bands, hidden, marks, feed, largest, labels, background]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        name: {type: string}
        first_step: {type: integer}
        last_step: {type: integer, description: "Zero before the first step."}
        waiting: {type: integer, description: "Events that have been read and are in no step yet. Left out if there are none."}
        totals: {$ref: "#/components/schemas/Totals"}
        columns: {type: array, items: {$ref: "#/components/schemas/Column"}, description: "The first is the state before the span."}
        bands: {type: array, items: {$ref: "#/components/schemas/Band"}, description: "A size for each column."}
        hidden: {type: integer, description: "Communities of the span that have no band."}
        marks: {type: array, items: {$ref: "#/components/schemas/FlowEvent"}, description: "Births, returns, splits, merges and deaths of the bands."}
        feed: {type: array, items: {$ref: "#/components/schemas/FlowEvent"}, description: "The latest changes of all communities, newest first."}
        largest: {type: array, items: {$ref: "#/components/schemas/FlowEvent"}, description: "The changes that concern the most members, largest first."}
        labels: {$ref: "#/components/schemas/LabelsById"}
        background: {type: array, items: {type: integer}, description: "The labelled communities that are no better than chance. A band must be so over the span as well."}

    DisplayNames:
      type: object
      required: [total, names]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        total: {type: integer, description: "How many names the service has."}
        names: {type: object, additionalProperties: {type: string}, description: "By node id."}
        found: {type: array, items: {type: string}, description: "The ids that the search found, those whose names start with it first."}

    Reject:
      type: object
      required: [line, reason]
      properties:
        line: {type: integer}
        reason: {type: string}

    Receipt:
      type: object
      required: [accepted, rejected]
      properties:
        ignored: {$ref: "#/components/schemas/Ignored"}
        accepted: {type: integer}
        rejected: {type: integer}
        rejects: {type: array, items: {$ref: "#/components/schemas/Reject"}, description: "The first 100."}
        error: {type: string}
