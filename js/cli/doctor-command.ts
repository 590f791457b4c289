// Asks a host what a browser would, and says what to change.
import { exchange, refusal } from '../http.js'
import { type Remote, remoteAt } from '../remote.js'
import { ACCESS_FLAGS, httpOptions } from './access.js'
import { type Command, wrongCall } from './arguments.js'
import { displayName, failingAt, isRemote } from './locations.js'
import { counted, print, printable } from './terminal.js'

const PROBE_COUNT = 4
const SLOW_MS = 150

type Finding = [verdict: 'ok' | 'note' | 'FAIL', observation: string, fix?: string]

interface Probe {
  status: number
  header: (name: string) => string
  milliseconds: number
  origin: string
}

function sendProbe(remote: Remote, origin: string): Promise<Probe> {
  const headers = { range: 'bytes=0-1023', origin, 'accept-encoding': 'gzip, identity' }
  const start = performance.now()
  return exchange(remote, { headers }, async (response) => {
    if (!response.ok) throw await refusal(response)
    const header = (name: string): string => response.headers.get(name) ?? ''
    // Reading the range keeps the connection for the next probe. A whole file is not waited for.
    const reading = response.status === 206 ? response.arrayBuffer() : response.body?.cancel()
    await reading?.catch(() => undefined)
    const milliseconds = Math.floor(performance.now() - start)
    return { status: response.status, header, milliseconds, origin }
  })
}

const CHECKS: Record<string, (probe: Probe) => Finding> = {
  ranges({ status, header }) {
    if (status === 206 || header('content-range')) return ['ok', 'sends the range asked for']
    return [
      'FAIL',
      `answers a range with HTTP ${String(status)}`,
      'serve the file as a static one, from a host that honours the Range header',
    ]
  },
  CORS({ header, origin }) {
    const allowed = header('access-control-allow-origin')
    if (allowed === '*' || allowed === origin) return ['ok', `allows ${JSON.stringify(allowed)}`]
    const rule = {
      AllowedOrigins: ['*'],
      AllowedMethods: ['GET', 'HEAD'],
      AllowedHeaders: ['*'],
      ExposeHeaders: ['Content-Range', 'ETag'],
    }
    return [
      'FAIL',
      `does not let pages of ${origin} read the file`,
      `add the bucket rule ${JSON.stringify([rule])}, or send Access-Control-Allow-Origin: *`,
    ]
  },
  compression({ header }) {
    const encoding = header('content-encoding')
    if (encoding === '' || encoding === 'identity') return ['ok', 'none']
    return [
      'FAIL',
      `sends Content-Encoding: ${JSON.stringify(encoding)}`,
      'store the file as application/octet-stream, without Content-Encoding, and exempt it from compression',
    ]
  },
  caching({ header }) {
    if (!header('etag').startsWith('"'))
      return [
        'note',
        'sends no strong ETag',
        'send one: without it, a replaced file of another writer can go unnoticed',
      ]
    const control = header('cache-control')
    if (control.includes('max-age')) return ['ok', JSON.stringify(control)]
    return [
      'note',
      'sends no max-age',
      'give each build a new name, and Cache-Control: public, max-age=31536000, immutable',
    ]
  },
  latency({ milliseconds }) {
    const observation = `${String(milliseconds)} ms a round trip; a cold query takes up to 4`
    if (milliseconds < SLOW_MS) return ['ok', observation]
    return ['note', observation, 'use a nearer region, or put a CDN in front']
  },
}

export const doctorCommand: Command = {
  summary: 'Check that a host suits searching from a browser',
  operands: ['URL'],
  flags: {
    origin: { value: 'ORIGIN', help: 'The origin of the page, if the host allows only some' },
    ...ACCESS_FLAGS,
  },
  async run(given) {
    const [url = ''] = given.operands
    const origin = given.text('origin') ?? 'https://packseek.example'
    if (!isRemote(url)) throw wrongCall('doctor checks a host: give it a URL')
    if (printable(origin) !== origin) throw wrongCall('an origin holds no control characters')
    const remote = remoteAt(url, await httpOptions(given, url), undefined)
    const probes = []
    while (probes.length < PROBE_COUNT)
      probes.push(await sendProbe(remote, origin).catch(failingAt(url)))
    const fastest = probes.reduce((a, b) => (b.milliseconds < a.milliseconds ? b : a))

    let failures = 0
    for (const [topic, check] of Object.entries(CHECKS)) {
      const [verdict, observation, fix] = check(fastest)
      print(`${verdict.padEnd(6)}${topic}: ${printable(observation)}\n`)
      if (fix) print(`      fix: ${fix}\n`)
      if (verdict === 'FAIL') failures++
    }
    if (failures > 0) throw new Error(`${displayName(url)}: ${counted(failures, 'check')} failed`)
  },
}
