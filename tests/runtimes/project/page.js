// The query string has the store's URL, and perhaps the option `modules`.
import { outcome } from './exercise.js'

const { store, modules } = Object.fromEntries(new URLSearchParams(location.search))
outcome(store, { modules }).then((body) => navigator.sendBeacon('/outcome', body))
