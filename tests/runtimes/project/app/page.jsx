'use client'
import { useEffect, useState } from 'react'
import { outcome } from '../exercise.js'

export default function Page() {
  const [json, setJson] = useState()
  useEffect(() => {
    outcome(new URLSearchParams(location.search).get('store')).then(setJson)
  }, [])
  return json && <output>{json}</output>
}
