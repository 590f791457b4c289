// A program for any server runtime, whose argument is the store's URL.
import process from 'node:process'
import { outcome } from './exercise.js'

outcome(process.argv[2]).then(console.log)
