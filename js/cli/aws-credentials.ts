// Finds credentials in the order that docs/storage.md gives.
import { spawnSync } from 'node:child_process'
import { PackseekError } from '../errors.js'
import type { S3Options } from '../types.js'
import type { Arguments } from './arguments.js'
import type { Profile } from './aws-profile.js'
import { isObject } from './json-text.js'
import { readText } from './locations.js'

type Credentials = Pick<S3Options, 'accessKeyId' | 'secretAccessKey' | 'sessionToken'>

const { env } = process
const SERVICE_TIMEOUT_MS = 2000
const TRUSTED_URL =
  /^(https:\/\/|http:\/\/(127(\.\d+){3}|localhost|\[::1\]|169\.254\.170\.23?)(:\d+)?(\/|$))/

const refused = (origin: string, cause: string): PackseekError =>
  new PackseekError('forbidden', `no credentials from ${origin}: ${cause}`)

function checked(origin: string, ...parts: unknown[]): Credentials {
  const [accessKeyId, secretAccessKey, sessionToken] = parts.map((part) =>
    typeof part === 'string' && part !== '' ? part : undefined,
  )
  if (!accessKeyId || !secretAccessKey)
    throw refused(origin, 'the access key id or the secret is missing')
  return { accessKeyId, secretAccessKey, sessionToken }
}

// JSON.parse would quote the secrets in its error.
const parsed = (json: string): Record<string, unknown> =>
  isObject(json) ? (JSON.parse(json) as Record<string, unknown>) : {}

function fromProcess(command: string): Credentials {
  const origin = 'credential_process'
  const { status, stdout } = spawnSync(command, {
    shell: true,
    encoding: 'utf8',
    stdio: ['inherit', 'pipe', 'inherit'],
  })
  if (status !== 0) throw refused(origin, 'it failed')
  const { Version, AccessKeyId, SecretAccessKey, SessionToken } = parsed(stdout)
  if (Version !== 1) throw refused(origin, 'it did not print JSON of version 1')
  return checked(origin, AccessKeyId, SecretAccessKey, SessionToken)
}

async function askService(origin: string, url: string, init: RequestInit): Promise<string> {
  const signal = AbortSignal.timeout(SERVICE_TIMEOUT_MS)
  const response = await fetch(url, { ...init, signal, redirect: 'manual' }).catch(() => {
    throw refused(origin, 'the request failed')
  })
  const body = await response.text()
  if (!response.ok) throw refused(origin, `HTTP ${String(response.status)}`)
  return body.trim()
}

async function fromService(origin: string, url: string, init: RequestInit): Promise<Credentials> {
  const { AccessKeyId, SecretAccessKey, Token } = parsed(await askService(origin, url, init))
  return checked(origin, AccessKeyId, SecretAccessKey, Token)
}

async function fromContainer(url: string): Promise<Credentials> {
  const origin = 'the container'
  if (!TRUSTED_URL.test(url)) throw refused(origin, 'its address is neither local nor https')
  const path = env.AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE
  const token = (path ? await readText(path) : env.AWS_CONTAINER_AUTHORIZATION_TOKEN)?.trim()
  return fromService(origin, url, { headers: token ? { authorization: token } : {} })
}

/** Version 2 of the metadata service, which wants a token first. */
async function fromInstance(): Promise<Credentials> {
  const origin = 'the instance'
  if (env.AWS_EC2_METADATA_DISABLED?.toLowerCase() === 'true')
    throw refused(origin, 'AWS_EC2_METADATA_DISABLED is set')
  const base = (env.AWS_EC2_METADATA_SERVICE_ENDPOINT || 'http://169.254.169.254').replace(
    /\/$/,
    '',
  )
  const token = await askService(origin, `${base}/latest/api/token`, {
    method: 'PUT',
    headers: { 'x-aws-ec2-metadata-token-ttl-seconds': '60' },
  })
  const init = { headers: { 'x-aws-ec2-metadata-token': token } }
  const roles = `${base}/latest/meta-data/iam/security-credentials/`
  return fromService(origin, roles + (await askService(origin, roles, init)), init)
}

export async function findCredentials(
  given: Arguments,
  { name, settings }: Profile,
): Promise<Credentials> {
  if (given.has('anonymous')) return {}
  const flags = ['access-key-id', 'secret-access-key', 'session-token'].map((flag) =>
    given.text(flag),
  )
  if (flags[0] ?? flags[1]) return checked('the options', ...flags)
  const { AWS_ACCESS_KEY_ID: id, AWS_SECRET_ACCESS_KEY: secret, AWS_SESSION_TOKEN: token } = env
  if (id && !given.text('profile')) return checked('the environment', id, secret, token)

  const origin = `the profile ${JSON.stringify(name)}`
  const role = ['role_arn', 'sso_session', 'sso_start_url'].find((key) => settings.get(key))
  if (role) throw refused(origin, `${role} is not supported; use a credential_process`)
  const keys = ['aws_access_key_id', 'aws_secret_access_key', 'aws_session_token']
  const stored = keys.map((key) => settings.get(key))
  if (stored[0]) return checked(origin, ...stored)
  const command = settings.get('credential_process')
  if (command) return fromProcess(command)

  if (!given.has('instance-credentials')) return {}
  const path = env.AWS_CONTAINER_CREDENTIALS_RELATIVE_URI
  const url = path ? `http://169.254.170.2${path}` : env.AWS_CONTAINER_CREDENTIALS_FULL_URI
  return url ? fromContainer(url) : fromInstance()
}
