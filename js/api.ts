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

export function apiFor(platform: Platform): Api {
  const pool = new Pool(() => platform.spawn('search'), platform.cores)
  return {
    async open<Doc>(
      target: Target | readonly Target[],
      options: OpenOptions = {},
    ): Promise<Index<Doc>> {
      checkOptions(options, OPEN_RULES)
      const instantiate: Instantiate = (module) => pool.instantiate(platform.compile(module))
      let firstError: unknown
      for (const isCollection of guessesFor(target, options, platform)) {
        const index = new ReopeningIndex(
          () =>
            new OpenIndex<Doc>(
              new Files(target, isCollection, options, platform),
              instantiate,
              options,
              platform,
            ),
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
    },
    build: (input, options = {}) => buildOn(platform, input, options),
  }
}
