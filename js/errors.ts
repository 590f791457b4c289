/** What went wrong, for programs. Messages are for people, and may change. */
export type ErrorCode =
  | 'invalid_argument' // The query or an option is wrong.
  | 'bad_input' // The rows given to a build are wrong.
  | 'not_found'
  | 'forbidden'
  | 'network' // The host could not be reached, or its reply was not what was asked for.
  | 'not_an_index'
  | 'corrupt'
  | 'wrong_key' // The file has another key, or only one of the file and the caller has one.
  | 'changed' // The file was replaced while open.
  | 'unsupported' // The file is valid, but uses something that cannot be read.
  | 'timeout' // The search passed its `timeoutMs`.
  | 'over_budget' // The search needs more memory than its `memoryBytes`.
  | 'closed'
  | 'internal'

/** The error with which the package's calls fail. Its `code` is stable; its message may change. */
export class PackseekError extends Error {
  override readonly name = 'PackseekError'

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options)
  }

  /** @internal The same error, with where it happened in front. */
  at(place: string): PackseekError {
    return new PackseekError(this.code, `${place}: ${this.message}`, { cause: this.cause })
  }
}

export const closedError = (): PackseekError => new PackseekError('closed', 'the index is closed')

export const changedError = (): PackseekError =>
  new PackseekError('changed', 'the file was replaced while open; open it again')

/** A file of the package is not where it should be, or is something else. */
export const loadingError = (file: string, advice: string, cause: unknown): PackseekError =>
  new PackseekError(
    'internal',
    `${file} could not be loaded (${cause instanceof Error ? cause.message : String(cause)}); ${advice}`,
    { cause },
  )

/** For an import of one of the package's files that fails. */
export const importFailed =
  (file: string) =>
  (cause: unknown): never => {
    throw loadingError(file, 'install packseek again, or deploy all the files of its bundle', cause)
  }

/** The error of the small search module at a feature that only the full one has. Callers never see it. */
export class NeedsFullModule extends Error {}
