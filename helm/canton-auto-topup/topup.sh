# Defines the shell function topup, which runs one command of canton-auto-topup in the cluster:
#
#   . helm/canton-auto-topup/topup.sh
#   topup canton-auto-topup history --month 2026-11 --csv > november.csv
#
# It uses exec and not a Job's log, which would mix the program's log into its results and lose its exit code.
topup() (
  # Without a command the program would start a real run.
  if [ $# -lt 2 ]; then
    echo 'Usage: topup <CronJob or Deployment> <command> [arguments]' >&2
    exit 2
  fi
  name=$1
  shift
  target="deployment/$name"
  if ! kubectl get "$target" >/dev/null 2>&1; then
    # A CronJob has no pod between runs, so this starts one that only waits. The Job's deadline ends it at the latest.
    target="job/$name-$(date +%s)"
    job=$(kubectl create job "${target#job/}" --from="cronjob/$name" --dry-run=client -o json) || exit
    printf '%s' "$job" | kubectl patch --local -f - -o json --type=json -p '[
      {"op":"remove","path":"/metadata/ownerReferences"},
      {"op":"add","path":"/spec/ttlSecondsAfterFinished","value":3600},
      {"op":"add","path":"/spec/template/spec/terminationGracePeriodSeconds","value":1},
      {"op":"add","path":"/spec/template/spec/containers/0/command","value":["sleep"]},
      {"op":"add","path":"/spec/template/spec/containers/0/args","value":["infinity"]}]' |
      kubectl create -f - >&2 || exit
    trap 'kubectl delete "$target" --wait=false >&2' EXIT
    trap 'exit 130' INT TERM HUP
    kubectl wait "$target" --for=jsonpath='{.status.ready}'=1 --timeout=120s >&2 || exit
  fi
  terminal=
  if [ -t 0 ] && [ -t 1 ]; then terminal=-it; fi
  # The chart quotes its extraArgs into CHART_EXTRA_ARGS. They may name an env file that holds the limits.
  kubectl exec $terminal "$target" -- sh -c 'eval "exec canton-auto-topup $CHART_EXTRA_ARGS \"\$@\""' sh "$@"
)
