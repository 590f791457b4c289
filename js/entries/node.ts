import { apiFor } from '../api.js'
import { nodePlatform } from '../runtime/node-platform.js'

export { type ErrorCode, PackseekError } from '../errors.js'
export type * from '../types.js'

export const { open, build } = apiFor(nodePlatform)
