import { outcome } from '../../exercise.js'

export async function GET(request) {
  return new Response(await outcome(new URL(request.url).searchParams.get('store')))
}
