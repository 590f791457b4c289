import { importFailed, PackseekError } from './errors.js'
import type { HttpOptions, S3Options } from './types.js'

/** One object at a URL. */
export interface Remote {
  url: URL
  /** Stands for it in messages: without a password or a query string, which may be a credential. */
  name: string
  options: HttpOptions
  sign?: (url: URL, method: string, headers: Headers) => Promise<Headers>
}

const wrong = (message: string): PackseekError => new PackseekError('invalid_argument', message)

function s3Url(
  bucket: string,
  key: string,
  { endpoint, region, addressing }: S3Options & { region: string },
): URL {
  const base = endpoint ?? `https://s3.${region}.amazonaws.com`
  if (!/^https?:\/\//.test(base) || !URL.canParse(base))
    throw wrong('an endpoint starts with https:// or http://')
  if (!/^[\w.-]+$/.test(bucket + region)) throw wrong('the bucket or the region has no valid name')
  const segments = key.split('/')
  if (segments.includes('.') || segments.includes('..'))
    throw wrong('fetch cannot ask for a key with a . or .. segment')

  const url = new URL(base)
  // Amazon's certificate does not cover a bucket with a dot in its name.
  const isVirtual = addressing
    ? addressing === 'virtual'
    : endpoint === undefined && !bucket.includes('.')
  if (isVirtual) url.hostname = `${bucket}.${url.hostname}`
  url.pathname = [
    url.pathname.replace(/\/$/, ''),
    ...(isVirtual ? [] : [bucket]),
    ...segments.map(encodeURIComponent),
  ].join('/')
  return url
}

function s3Remote(name: string, options: HttpOptions): Remote {
  const [, scheme, bucket, key] = /^(s3|gs):\/\/([^/]+)\/(.+)$/s.exec(name) ?? []
  if (bucket === undefined || key === undefined) throw wrong(`${name}: expected a bucket and a key`)
  const { s3 = {} } = options
  const { accessKeyId, secretAccessKey, sessionToken } = s3
  const region = s3.region ?? (scheme === 'gs' ? 'auto' : 'us-east-1')
  const endpoint = s3.endpoint ?? (scheme === 'gs' ? 'https://storage.googleapis.com' : undefined)
  const remote = { name, options, url: s3Url(bucket, key, { ...s3, region, endpoint }) }
  if (accessKeyId === undefined && secretAccessKey === undefined) return remote
  if (!accessKeyId || !secretAccessKey)
    throw wrong('`s3` needs both accessKeyId and secretAccessKey')
  // fetch would repeat a header that it cannot send, token and all, in its error.
  if (/[^!-~]/.test(accessKeyId + (sessionToken ?? '')))
    throw wrong('the credentials hold a space or a control character')

  const sign: Remote['sign'] = async (url, method, headers) => {
    const { AwsV4Signer } = await import(/* webpackMode: "eager" */ './s3-signer.js').catch(
      importFailed('s3-signer.js'),
    )
    const credentials = { accessKeyId, secretAccessKey, ...(sessionToken && { sessionToken }) }
    return (
      await new AwsV4Signer({
        url: url.href,
        method,
        headers,
        region,
        service: 's3',
        ...credentials,
      }).sign()
    ).headers
  }
  return { ...remote, sign }
}

export function remoteAt(
  location: string | URL,
  options: HttpOptions,
  base: string | undefined,
): Remote {
  if (/^(s3|gs):/.test(String(location))) {
    return s3Remote(
      typeof location === 'string' ? location : decodeURIComponent(location.href),
      options,
    )
  }
  const url = URL.canParse(location, base) ? new URL(location, base) : undefined
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:' && url?.protocol !== 'blob:') {
    throw wrong(url ? `${url.protocol}// is not supported` : 'this is not a valid URL')
  }
  return { url, options, name: `${url.protocol}//${url.host}${url.pathname}` }
}
