// Just enough of S3 to inject faults into. It checks signatures with a library that is not ours.
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { AwsV4Signer } from 'aws4fetch'
import { temporaryFolder } from './cli.mjs'

const failure = (status, code, headers) => ({
  status,
  headers,
  body: `<Error><Code>${code}</Code></Error>`,
})

async function isSigned(request, body, { secrets, region }) {
  const parts = /Credential=([^/]+)\/\d+\/([^/]+)\/.*SignedHeaders=([^,]+), Signature=(\w+)/.exec(
    request.headers.authorization ?? '',
  )
  if (!parts || !secrets[parts[1]] || parts[2] !== region) return false
  const hash = request.headers['x-amz-content-sha256']
  if (hash !== 'UNSIGNED-PAYLOAD' && hash !== createHash('sha256').update(body).digest('hex'))
    return false
  const signer = new AwsV4Signer({
    url: `http://${request.headers.host}${request.url}`,
    method: request.method,
    headers: Object.fromEntries(parts[3].split(';').map((name) => [name, request.headers[name]])),
    accessKeyId: parts[1],
    secretAccessKey: secrets[parts[1]],
    datetime: request.headers['x-amz-date'],
    service: 's3',
    region,
    allHeaders: true,
  })
  return (await signer.signature()) === parts[4]
}

// Two at a time, so that every listing has pages.
function list(bucket, query, objects) {
  const start = bucket + query.get('prefix')
  const after = query.get('continuation-token') ?? ''
  const keys = [...objects.keys()]
    .filter((key) => key.startsWith(start))
    .map((key) => key.slice(0, key.indexOf('/', start.length) + 1) || key)
    .filter((key, i, all) => all.indexOf(key) === i && `${key}&` > after)
    .sort()
  const contents = keys
    .slice(0, 2)
    .map((key) =>
      key.endsWith('/')
        ? `<CommonPrefixes><Prefix>${key.slice(bucket.length)}</Prefix></CommonPrefixes>`
        : `<Contents><Key>${key.slice(bucket.length)}</Key><Size>${objects.get(key).length}</Size></Contents>`,
    )
  const more = `<IsTruncated>${keys.length > 2}</IsTruncated><NextContinuationToken>${keys[1]}&amp;</NextContinuationToken>`
  return { body: `<ListBucketResult>${more}${contents.join('')}</ListBucketResult>` }
}

function act({ method, key, query, body, range, headers }, { objects, uploads }) {
  if (query.has('list-type')) return list(key, query, objects)
  if (headers['if-none-match'] && objects.has(key)) return failure(412, 'PreconditionFailed')
  const upload = uploads.get(query.get('uploadId'))
  if (query.has('uploadId') && !upload) return failure(404, 'NoSuchUpload')
  if (query.has('uploads')) {
    const id = `${uploads.size}+/=${Math.random()}`
    uploads.set(id, [])
    return {
      body: `<InitiateMultipartUploadResult><UploadId>${id}</UploadId></InitiateMultipartUploadResult>`,
    }
  }
  if (method === 'PUT') {
    if (upload) upload[query.get('partNumber')] = body
    else objects.set(key, body)
    return { headers: { ETag: `"part-${query.get('partNumber')}"` } }
  }
  if (upload) {
    uploads.delete(query.get('uploadId'))
    if (method === 'DELETE') return { status: 204 }
    const parts = [...String(body).matchAll(/<PartNumber>(\d+)<\/PartNumber><ETag>"part-\1"/g)].map(
      ([, number]) => upload[number],
    )
    if (parts.slice(0, -1).some((part) => part.length < 5 << 20))
      return failure(400, 'EntityTooSmall')
    objects.set(key, Buffer.concat(parts))
    return { body: '<CompleteMultipartUploadResult></CompleteMultipartUploadResult>' }
  }
  if (method === 'DELETE') return (objects.delete(key), { status: 204 })
  const object = objects.get(key)
  if (!object) return failure(404, 'NoSuchKey')
  if (!range) return { body: object }
  const [first, last] = range.match(/\d+/g).map(Number)
  const bytes = object.subarray(first, last + 1)
  return {
    status: 206,
    body: bytes,
    headers: { 'Content-Range': `bytes ${first}-${first + bytes.length - 1}/${object.length}` },
  }
}

/** A test may set `intercept(call)` on the result. What that returns, if anything, is the reply. */
export async function mockS3(secrets) {
  const s3 = {
    secrets,
    region: 'us-east-1',
    isPublic: false,
    objects: new Map(),
    uploads: new Map(),
    calls: [],
    failure,
  }
  const answer = async (request) => {
    const body = Buffer.concat(await request.toArray())
    const {
      pathname,
      searchParams: query,
      hostname,
    } = new URL(`http://${request.headers.host}${request.url}`)
    const key = decodeURIComponent(
      hostname.endsWith('.localhost') ? hostname.split('.')[0] + pathname : pathname.slice(1),
    )
    const call = {
      method: request.method,
      key,
      query,
      body,
      range: request.headers.range,
      headers: request.headers,
    }
    s3.calls.push(call)
    const intercepted = await s3.intercept?.(call)
    if (intercepted) return intercepted
    return s3.isPublic || (await isSigned(request, body, s3))
      ? act(call, s3)
      : failure(403, 'AccessDenied')
  }
  const server = createServer((request, response) =>
    answer(request).then(
      ({ status = 200, headers, body }) => response.writeHead(status, headers).end(body),
      () => response.destroy(),
    ),
  )
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const close = () => server.close().closeAllConnections()
  return Object.assign(s3, { url: `http://127.0.0.1:${server.address().port}`, close })
}

/** An environment without the developer's own AWS settings, in which all S3 traffic goes to `url`. */
export const awsEnvironment = (url, home, more) => ({
  PATH: process.env.PATH,
  HOME: home,
  AWS_ENDPOINT_URL: url,
  AWS_EC2_METADATA_SERVICE_ENDPOINT: url,
  ...more,
})

/** A bucket for a server, with the `store` and `options` that `startServer` takes. It ends with `t`. */
export async function mockedStore(t) {
  const s3 = await mockS3({ id: 'secret' })
  t.after(s3.close)
  const env = awsEnvironment(s3.url, temporaryFolder(), {
    AWS_ACCESS_KEY_ID: 'id',
    AWS_SECRET_ACCESS_KEY: 'secret',
  })
  return { s3, store: 's3://b/served', options: { env } }
}
