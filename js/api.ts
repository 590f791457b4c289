import { buildOn } from './build/build.js'
import { PackseekError } from './errors.js'
import { checkOptions, OPEN_RULES } from './options.js'
import type { Platform } from './runtime/platform.js'
import { Pool } from './runtime/pool.js'
import { type Instantiate, OpenIndex } from './search/open-index.js'
import { ReopeningIndex } from './search/reopening-index.js'
import { Files, guessesFor } from './sources/files.js'
import type {
  BuildInput,
  BuildOptions,
  BuiltIndex,
  Index,
  OpenOptions,
  Target,
  Value,
} from './types.js'

export interface Api {
  /** Opens a split or a pack, several as one, a collection, or a Quickwit index by its metastore.json. */
  open: <Doc = Record<string, Value>>(
    target: Target | readonly Target[],
    options?: OpenOptions,
  ) => Promise<Index<Doc>>
  /** Builds a split or, given `field`, a pack, on all cores. */
  build: (input: BuildInput, options?: BuildOptions) => Promise<BuiltIndex>
}

/** What hosts say of a prefix that is asked for as a file. */
const mayBeFolder = (error: unknown): boolean =>
  error instanceof PackseekError && ['not_found', 'forbidden', 'not_an_index'].includes(error.code)

export async function openOn<Doc>(
  platform: Platform,
  pool: Pool,
  target: Target | readonly Target[],
  options: OpenOptions,
): Promise<ReopeningIndex<Doc>> {
  checkOptions(options, OPEN_RULES)
  const { modules } = options
  const instantiate: Instantiate = (name) =>
    pool.instantiate(platform.compile(name, modules), () => platform.spawn('search', modules))
  let firstError: unknown
  for (const isCollection of guessesFor(target, options, platform)) {
    const files = (): Files => new Files(target, isCollection, options, platform)
    const index = new ReopeningIndex(
      () => new OpenIndex<Doc>(files(), instantiate, options, platform),
      platform,
    )
    try {
      await index.open(options.signal)
      return index
    } catch (error) {
      index.close()
      if (!mayBeFolder(error)) throw error
      firstError ??= error
    }
  }
  throw firstError
}

export function apiFor(platform: Platform): Api {
  const pool = new Pool(platform.cores)
  return {
    open: (target, options = {}) => openOn(platform, pool, target, options),
    build: (input, options = {}) => buildOn(platform, input, options),
  }
}
