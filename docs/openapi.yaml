openapi: 3.0.3
info:
  title: packseek
  version: '1'
  description: >
    The HTTP API of `packseek serve`. An option or a parameter that is not listed is refused.
    Answers may gain members.
security: [{ token: [] }, {}]

paths:
  /v1/collections:
    get:
      operationId: listCollections
      summary: List the collections
      responses:
        '200':
          description: By name
          content:
            application/json:
              schema:
                type: object
                required: [collections]
                properties:
                  collections: { type: array, items: { $ref: '#/components/schemas/Collection' } }
        default: { $ref: '#/components/responses/Error' }

  /v1/collections/{name}:
    parameters: [{ $ref: '#/components/parameters/name' }]
    get:
      operationId: getCollection
      summary: Describe a collection, with its fields
      responses:
        '200':
          description: Its latest version
          content: { application/json: { schema: { $ref: '#/components/schemas/Collection' } } }
        default: { $ref: '#/components/responses/Error' }
    put:
      operationId: createCollection
      summary: Create a collection, or declare more of one
      description: Only the retention can be changed once it is set. Not for a tenant's token.
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                text: { $ref: '#/components/schemas/Names' }
                schema: { type: object, example: { fields: { price: float } } }
                timeField: { type: string }
                window: { type: string, example: 6h }
                retention:
                  type: object
                  additionalProperties: { type: string }
                  example: { '*': 30d, acme: forever }
      responses:
        '200': { $ref: '#/components/responses/Commit' }
        default: { $ref: '#/components/responses/Error' }
    delete:
      operationId: dropCollection
      summary: Drop a collection
      description: Its objects go once the grace has passed. Not for a tenant's token.
      responses:
        '200': { $ref: '#/components/responses/Commit' }
        default: { $ref: '#/components/responses/Error' }

  /v1/collections/{name}/ingest:
    post:
      operationId: ingest
      summary: Add a batch of rows, whole or not at all
      description: >
        Creates the collection if need be. The answer comes once the rows are durable. It needs the
        scope `ingest` or `write`. A tenant's token may bring new fields only while none are
        declared and no other tenant has rows.
      parameters:
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/tenant'
        - $ref: '#/components/parameters/idempotencyKey'
        - name: label
          in: query
          schema: { type: array, items: { type: string, example: service=cart } }
        - name: timeField
          in: query
          description: It is set once, and not by a tenant's token
          schema: { type: string, maxLength: 1024 }
        - name: replaceBy
          in: query
          description: Deletes the tenant's rows that share this field's value with a new one. It needs the scope `write`
          schema: { type: string }
      requestBody:
        required: true
        description: A JSON object on each line, in UTF-8; gzip and zstd are unpacked
        content: { application/x-ndjson: { schema: { type: string } } }
      responses:
        '200': { $ref: '#/components/responses/Commit' }
        default: { $ref: '#/components/responses/Error' }

  /v1/collections/{name}/delete:
    post:
      operationId: delete
      summary: Delete the rows that match a filter
      parameters:
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/tenant'
        - $ref: '#/components/parameters/idempotencyKey'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [where]
              properties:
                where: { type: string, example: 'user == {user}' }
                params: { type: object, example: { user: ada } }
                select: { type: string }
      responses:
        '200': { $ref: '#/components/responses/Commit' }
        default: { $ref: '#/components/responses/Error' }

  /v1/collections/{name}/search:
    post:
      operationId: search
      summary: Search a collection
      description: It sees every commit that was acknowledged before it began.
      parameters:
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/tenant'
      requestBody:
        content: { application/json: { schema: { $ref: '#/components/schemas/SearchOptions' } } }
      responses:
        '200':
          description: The whole answer, as the JavaScript package gives it
          headers:
            Packseek-Version: { description: The version searched, schema: { type: integer } }
          content: { application/json: { schema: { $ref: '#/components/schemas/SearchResult' } } }
        default: { $ref: '#/components/responses/Error' }

  /v1/jobs:
    get:
      operationId: listJobs
      summary: List the newest hundred jobs
      responses:
        '200':
          description: The newest first
          content:
            application/json:
              schema:
                type: object
                required: [jobs]
                properties:
                  jobs: { type: array, items: { $ref: '#/components/schemas/Job' } }
        default: { $ref: '#/components/responses/Error' }
    post:
      operationId: submitJob
      summary: Build a split or a pack from URLs or paths
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [input, output]
              properties:
                input: { $ref: '#/components/schemas/Names' }
                output: { $ref: '#/components/schemas/Output' }
                options: { $ref: '#/components/schemas/BuildOptions' }
      responses:
        '202': { $ref: '#/components/responses/Job' }
        default: { $ref: '#/components/responses/Error' }

  /v1/uploads:
    post:
      operationId: upload
      summary: Build a split or a pack from the body
      parameters:
        - { name: output, in: query, required: true, schema: { $ref: '#/components/schemas/Output' } }
        - name: name
          in: query
          description: The file's name, which hints at its format
          schema: { type: string }
        - name: options
          in: query
          content: { application/json: { schema: { $ref: '#/components/schemas/BuildOptions' } } }
      requestBody:
        required: true
        content: { application/octet-stream: { schema: { type: string, format: binary } } }
      responses:
        '202': { $ref: '#/components/responses/Job' }
        default: { $ref: '#/components/responses/Error' }

  /v1/jobs/{id}:
    parameters: [{ name: id, in: path, required: true, schema: { type: string } }]
    get:
      operationId: getJob
      summary: Tell a job's state and progress
      responses:
        '200': { $ref: '#/components/responses/Job' }
        default: { $ref: '#/components/responses/Error' }
    delete:
      operationId: cancelJob
      summary: Cancel a job, and wait for it to end
      responses:
        '200': { $ref: '#/components/responses/Job' }
        default: { $ref: '#/components/responses/Error' }

  /files/{name}:
    parameters: [{ $ref: '#/components/parameters/name' }]
    get: &getFile
      summary: Read what a job has built
      security: &fileSecurity [{ token: [] }, { tokenInQuery: [] }, {}]
      responses: &fileResponses
        '200': { $ref: '#/components/responses/Bytes' }
        '206': { $ref: '#/components/responses/Bytes' }
        '304': { description: It has not changed }
        default: { $ref: '#/components/responses/Error' }
    delete: &deleteFile
      summary: Remove it
      responses:
        '204': { description: It is not there now }
        default: { $ref: '#/components/responses/Error' }

  /files/@{tenant}/{name}:
    description: The files that a tenant's token has built
    parameters:
      - { name: tenant, in: path, required: true, schema: { type: string } }
      - $ref: '#/components/parameters/name'
    get: *getFile
    delete: *deleteFile

  /collections/{name}/latest:
    parameters: [{ $ref: '#/components/parameters/name' }]
    get: &getObject
      summary: Read an object of a collection, as `open('/collections/NAME/')` does
      description: Not for a tenant's token.
      security: *fileSecurity
      responses: *fileResponses

  /collections/{name}/{folder}/{object}:
    parameters:
      - $ref: '#/components/parameters/name'
      - { name: folder, in: path, required: true, schema: { type: string } }
      - { name: object, in: path, required: true, schema: { type: string } }
    get: *getObject

  /v1/cluster:
    get:
      operationId: cluster
      summary: List the servers, this one first
      description: Not for a tenant's token.
      responses:
        '200':
          description: As last seen in etcd
          content:
            application/json:
              schema:
                type: object
                required: [members]
                properties:
                  members:
                    type: array
                    items:
                      type: object
                      properties: { url: { type: string }, ownsUpkeep: { type: boolean } }
        default: { $ref: '#/components/responses/Error' }

  /health:
    get:
      operationId: health
      summary: Tell whether the server takes requests
      security: []
      responses:
        '200':
          description: It does
          content:
            application/json:
              schema:
                type: object
                required: [status, version]
                properties:
                  status: { enum: [ok] }
                  version: { type: string }
                  etcd: { enum: [up, down] }
        default: { $ref: '#/components/responses/Error' }

  /ready:
    get:
      operationId: ready
      summary: Tell whether the store, and etcd if there is one, can be reached
      security: []
      responses:
        '200': { $ref: '#/components/responses/Readiness' }
        '503': { $ref: '#/components/responses/Readiness' }
        default: { $ref: '#/components/responses/Error' }

  /metrics:
    get:
      operationId: metrics
      summary: Give metrics for Prometheus
      description: Not for a tenant's token.
      responses:
        '200': { description: In its text format, content: { text/plain: {} } }
        default: { $ref: '#/components/responses/Error' }

  /openapi.yaml:
    get:
      operationId: openapi
      summary: Give this description
      security: []
      responses:
        '200': { description: It, content: { text/yaml: {} } }

components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: >
        The scope `read` is for GET and searches, `ingest` for adding rows, and `write` for every
        change. Without tokens, pages of other origins may only read, and only from loopback or an
        --allow-origin.
    tokenInQuery: { type: apiKey, in: query, name: token }

  parameters:
    name:
      name: name
      in: path
      required: true
      schema: { type: string, pattern: '^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$' }
    tenant:
      name: tenant
      in: query
      description: By default the token's. Without either, rows go to `default`, and all are searched
      schema: { type: string }
    idempotencyKey:
      name: Idempotency-Key
      in: header
      description: Of the requests with one key, only the first counts
      schema: { type: string, maxLength: 255 }

  responses:
    Readiness:
      description: What the server can reach
      content:
        application/json:
          schema:
            type: object
            required: [status, store]
            properties:
              status: { enum: [ready, unready] }
              store: { enum: [up, down] }
              etcd: { enum: [up, down] }
    Commit:
      description: It is durable
      content:
        application/json:
          schema:
            type: object
            required: [version, status, added, deleted]
            properties:
              version: { type: integer }
              status: { enum: [committed, unchanged, duplicate] }
              added: { type: integer }
              deleted: { type: integer }
    Job:
      description: The job
      content: { application/json: { schema: { $ref: '#/components/schemas/Job' } } }
    Bytes:
      description: The file, or the one range of it that was asked for
      content: { application/octet-stream: { schema: { type: string, format: binary } } }
    Error:
      description: After 429 or 503, try again
      content:
        application/json:
          schema:
            type: object
            required: [error]
            properties: { error: { $ref: '#/components/schemas/Error' } }

  schemas:
    Names:
      oneOf: [{ type: string }, { type: array, items: { type: string } }]
    Output:
      type: string
      description: A name under /files/, or a location under an --allow-output. A pack's ends with .v3
    Error:
      type: object
      required: [code, message]
      properties:
        code:
          enum:
            - invalid_argument
            - bad_input
            - unsupported
            - unauthorized
            - forbidden
            - not_found
            - wrong_method
            - conflict
            - too_large
            - bad_range
            - busy
            - corrupt
            - wrong_key
            - timeout
            - over_budget
            - cancelled
            - internal
            - unavailable
        message: { type: string }
    Field:
      type: object
      required: [name, type]
      properties:
        name: { type: string }
        type: { type: string }
        tokenizer: { type: string }
        index: { type: string }
    Collection:
      type: object
      description: A tenant's token gets no totals
      required: [name, version]
      properties:
        name: { type: string }
        version: { type: integer }
        rows: { type: integer }
        fragments: { type: integer }
        bytes: { type: integer }
        timeField: { type: string }
        fields: { type: array, items: { $ref: '#/components/schemas/Field' } }
    SearchOptions:
      type: object
      description: Where a request sets no deadline or budget, the server's --search-timeout and --search-memory hold
      additionalProperties: false
      properties:
        # BEGIN generated by scripts/search-options.mjs
        text:
          description: "Words to rank by, as in `tree AND \"body of water\"`. It is in Quickwit's query language. Hits are ranked by BM25."
          type: "string"
        where:
          description: "An exact filter, as in `country == \"DE\" and population > 1e5`. It is in Milvus's filter language. Without `text`, hits come in row order."
          type: "string"
        limit:
          description: "How many hits to return, or 0 for the count alone; 10 by default."
          type: "integer"
          minimum: 0
          default: 10
        offset:
          description: "How many hits to skip first."
          type: "integer"
          minimum: 0
          default: 0
        defaultFields:
          description: "Where to look for words without a field, each like `title` or `title^2`."
          allOf: [{"$ref":"#/components/schemas/Names"}]
        prefix:
          description: "Take the text as still being typed. Its last word may be the start of one, open quotes are closed, and no text is an error."
          type: "boolean"
          default: false
        count:
          description: "Count all matches; true by default. Without a count, blocks whose best score is too low are not read."
          type: "boolean"
          default: true
        sort:
          description: "Order the hits by keys like `price`, `price:desc` or `_score`. Later keys break ties. Rows without a value come last."
          allOf: [{"$ref":"#/components/schemas/Names"}]
        fields:
          description: "Keep only these members of each document. With an empty list, no document is returned."
          allOf: [{"$ref":"#/components/schemas/Names"}]
        snippets:
          description: "Give each hit the best stretch of each such field. It is plain text, with the offsets of its matches: UTF-16 units in JSON, bytes in C++."
          allOf: [{"$ref":"#/components/schemas/Names"}]
        snippetLength:
          description: "About how many characters a snippet has; 150 by default."
          type: "integer"
          minimum: 0
          default: 150
        facets:
          description: "Count all matches by the values of each such field. The most frequent values come first, with exact counts of rows."
          allOf: [{"$ref":"#/components/schemas/Names"}]
        facetLimit:
          description: "How many values a facet has; 10 by default."
          type: "integer"
          minimum: 0
          default: 10
        metrics:
          description: "The count, minimum, maximum, sum and average of each such field over all matches."
          allOf: [{"$ref":"#/components/schemas/Names"}]
        histograms:
          description: "Count all matches in buckets of a width for each field, such as `10` or `1d`. Empty buckets are left out. Dates take `ms`, `s`, `m`, `h`, `d`, `w`, `mo` and `y`, in UTC."
          type: "object"
          example: {"price":10,"time":"1d"}
        explain:
          description: "Add the plan: what each clause did, and each read with its round trip."
          type: "boolean"
          default: false
        params:
          description: "The values of `{name}` in the filter, as in `{\"ids\": [1, 2]}`. They are never read as part of it."
          type: "object"
        select:
          description: "In a collection, only the fragments with such labels, as in `{env=~\"prod.*\"}`."
          type: "string"
        at:
          description: "The version of the collection to search, if not the latest."
          type: "integer"
          minimum: 0
        timeoutMs:
          description: "Fail if the search takes longer than this many milliseconds. With 0, the request sets no deadline."
          type: "integer"
          minimum: 0
          default: 0
        memoryBytes:
          description: "Fail if the search needs more than this many bytes of memory. With 0, the request sets no budget."
          type: "integer"
          minimum: 0
          default: 0
        # END generated
    SearchResult:
      type: object
      # BEGIN generated by scripts/search-options.mjs
      required: [hits, stats]
      properties:
        count:
          description: "The number of matches, exact unless `candidates`. It is absent with `count: false`."
          type: "integer"
        hits:
          description: "The page of hits."
          type: "array"
          items: {"$ref":"#/components/schemas/Hit"}
        facets:
          description: "By field, each `value` with its `count` of rows, the most frequent first."
          type: "object"
        metrics:
          description: "By field, the `count` of values and their `min`, `max`, `sum` and `avg`."
          type: "object"
        histograms:
          description: "By field, the buckets that are not empty: `from`, `to`, which is not included, and a `count` of rows."
          type: "object"
        plan:
          description: "With `explain`: the `steps` and the `reads`."
          type: "object"
        stats:
          $ref: "#/components/schemas/ReadStats"
      # END generated
    Hit:
      type: object
      # BEGIN generated by scripts/search-options.mjs
      required: [split, row]
      properties:
        split:
          description: "Only in a collection or a Quickwit index: the id of the split that has the row."
          type: "string"
        row:
          description: "The position in the file's input, from 0."
          type: "integer"
        score:
          description: "Only in a search with `text`, unless `sort` leaves out `_score`."
          type: "number"
        doc:
          description: "The document. A pack gives its value only with `rows` or `fields`."
          type: "object"
        snippets:
          description: "By field, for those that hold a string: `text`, `highlights`, `cutBefore` and `cutAfter`."
          type: "object"
      # END generated
    ReadStats:
      type: object
      description: Reads of splits and catalog pages that no cache had. For a tenant's token, only of splits
      properties:
        requests: { type: integer }
        roundTrips: { type: integer }
        bytes: { type: integer }
    BuildOptions:
      type: object
      additionalProperties: false
      properties:
        text: { $ref: '#/components/schemas/Names' }
        schema: { type: object }
        field: { type: string }
        index: { type: string }
        type: { type: string }
        format: { type: string }
        identity: { type: string }
        encoding: { type: string }
        decimal: { type: string }
        dates: { type: string }
        nulls: { type: array, items: { type: string } }
        timeField: { type: string }
        headerLine: { type: integer, minimum: 0 }
        noHeader: { type: boolean }
        rows: { type: string }
        skipBad: { type: boolean }
    Job:
      type: object
      required: [id, state, output, created]
      properties:
        id: { type: string }
        state: { enum: [queued, running, done, failed, cancelled] }
        tenant: { type: string }
        output: { type: string }
        url: { type: string, description: Where this server serves the output }
        created: { type: string, format: date-time }
        ended: { type: string, format: date-time }
        progress:
          type: object
          properties:
            stage: { type: string }
            done: { type: integer }
            total: { type: integer, description: 0 if it is not known }
        report:
          type: object
          properties:
            rows: { type: integer }
            bytes: { type: integer }
            fields: { type: array, items: { $ref: '#/components/schemas/Field' } }
            index: { type: string }
            notes: { type: array, items: { type: string } }
            skippedCount: { type: integer }
            skipped: { type: array, items: { type: object }, maxItems: 100 }
        error: { $ref: '#/components/schemas/Error' }
