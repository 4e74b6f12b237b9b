apiVersion: v2
name: canton-auto-topup
description: Keeps the Canton Coin deposits of Utility credential billings and commercial agreements filled
type: application
version: 1.4.0
appVersion: 1.4.0
# A CronJob's timeZone is stable from 1.27.
kubeVersion: '>=1.27.0-0'
keywords: [canton, canton-coin, top-up]
