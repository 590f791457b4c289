// A profile of the AWS CLI's files.
import { readFile } from 'node:fs/promises'
import { homedir } from 'node:os'
import { wrongCall } from './arguments.js'

export interface Profile {
  name: string
  /** A nested one is under `parent.key`. */
  settings: Map<string, string>
}

/** Returns whether the file has the section. */
async function readSection(path: string, section: string, { settings }: Profile): Promise<boolean> {
  let [isFound, isInside, parent] = [false, false, '']
  for (const raw of (await readFile(path, 'utf8').catch(() => '')).split('\n')) {
    const line = raw.trim()
    if (line.startsWith('[')) {
      isInside = line.slice(1).split(']')[0]?.trim() === section
      isFound ||= isInside
      parent = ''
    } else if (isInside && /^[^#;]/.test(line)) {
      const [name = '', value = ''] = line.split(/\s*=\s*(.*)/)
      const key = name.toLowerCase()
      if (!/^\s/.test(raw)) parent = value === '' ? `${key}.` : ''
      settings.set(parent + key, value)
    }
  }
  return isFound
}

export async function loadProfile(given: string | undefined): Promise<Profile> {
  const { env } = process
  const name = given || env.AWS_PROFILE || env.AWS_DEFAULT_PROFILE || 'default'
  const profile = { name, settings: new Map<string, string>() }
  const config = env.AWS_CONFIG_FILE || `${homedir()}/.aws/config`
  const credentials = env.AWS_SHARED_CREDENTIALS_FILE || `${homedir()}/.aws/credentials`
  const isConfigured = await readSection(config, `profile ${name}`, profile)
  if (name === 'default') await readSection(config, name, profile)
  const hasCredentials = await readSection(credentials, name, profile)
  if (!isConfigured && !hasCredentials && name !== 'default')
    throw wrongCall(`there is no AWS profile ${JSON.stringify(name)}`)
  return profile
}
