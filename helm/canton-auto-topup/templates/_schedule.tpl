{{/* Takes (list <field> <lowest> <highest> <names from the lowest>). The field's values as the keys of a JSON object, which is empty if it cannot be read. */}}
{{- define "topup.cronValues" -}}
{{- $field := regexReplaceAll "^\\?" (lower (index . 0)) "*" -}}
{{- $low := index . 1 -}}
{{- $high := index . 2 -}}
{{- $size := add1 (sub $high $low) -}}
{{- $isWeekday := eq $high 6 -}}
{{- range $index, $name := index . 3 -}}
  {{- $number := toString (add $index $low) -}}
  {{- $field = $field | replace $name $number | replace (trunc 3 $name) $number -}}
{{- end -}}
{{- $values := dict -}}
{{- $readable := true -}}
{{- range $part := splitList "," $field -}}
  {{- /* The weekday nearest to a day is taken for that day. */ -}}
  {{- if eq $high 31 }}{{ $part = regexReplaceAll "^([0-9]+|l)w$" $part "${1}" }}{{ end -}}
  {{- $part = regexReplaceAll "^([0-9]+)/" (replace "*" (printf "%d-%d" $low $high) $part) (printf "${1}-%d/" $high) -}}
  {{- if or (and (eq $high 31) (regexMatch "^l(-([1-9]|[12][0-9]|30))?$" $part)) (and $isWeekday (regexMatch "^[0-7](l|#[1-5])$" $part)) -}}
    {{- $_ := set $values (regexReplaceAll "^7" (ternary "l-0" $part (eq $part "l")) "0") true -}}
  {{- else if regexMatch "^[0-9]{1,9}(-[0-9]{1,9}(/0*[1-9][0-9]{0,8})?)?$" $part -}}
    {{- $numbers := regexFindAll "[0-9]+" $part -1 -}}
    {{- $first := atoi (first $numbers) -}}
    {{- $last := atoi (index $numbers (min 1 (sub (len $numbers) 1))) -}}
    {{- $step := ternary (atoi (last $numbers)) 1 (eq (len $numbers) 3) -}}
    {{- /* Sunday is 0 and 7. */ -}}
    {{- if or (lt (min $first $last) $low) (gt (max $first $last) (ternary 7 $high $isWeekday)) -}}
      {{- $readable = false -}}
    {{- else -}}
      {{- /* A range such as fri-mon wraps around. */ -}}
      {{- range untilStep $first (int (add1 $last | add (ternary $size 0 (gt $first $last)))) $step -}}
        {{- $_ := set $values (toString (add $low (mod (sub . $low) $size))) true -}}
      {{- end -}}
    {{- end -}}
  {{- else -}}
    {{- $readable = false -}}
  {{- end -}}
{{- end -}}
{{- toJson (ternary $values dict $readable) -}}
{{- end -}}

{{/*
Takes (dict "schedule" <text> "mode" <mode>). As JSON, either a "fault", or the longest pause from one day with
a run to the next: "days" by the calendar, and "hours" from the last run of the one to the first of the other.
"days" is 0 if no day has a run.
*/}}
{{- define "topup.readSchedule" -}}
{{- $nicknames := dict "@yearly" "0 0 1 1 *" "@annually" "0 0 1 1 *" "@monthly" "0 0 1 * *" "@weekly" "0 0 * * 0" "@daily" "0 0 * * *" "@midnight" "0 0 * * *" "@hourly" "0 * * * *" -}}
{{- $fields := regexFindAll "\\S+" (get $nicknames (lower .schedule) | default .schedule) -1 -}}
{{- if eq (len $fields) 5 }}{{ $fields = prepend $fields "0" }}{{ end -}}
{{- $months := splitList " " "january february march april may june july august september october november december" -}}
{{- $weekdays := splitList " " "sunday monday tuesday wednesday thursday friday saturday" -}}
{{- $read := dict -}}
{{- $fault := "" -}}
{{- if ne (len $fields) 6 -}}
  {{- $fault = "is not five fields, six with seconds, or a name such as @daily" -}}
{{- else -}}
  {{- range $index, $sort := list (list "second" 0 59 list) (list "minute" 0 59 list) (list "hour" 0 23 list) (list "day" 1 31 list) (list "month" 1 12 $months) (list "weekday" 0 6 $weekdays) -}}
    {{- $values := include "topup.cronValues" (prepend (rest $sort) (index $fields $index)) | fromJson -}}
    {{- $_ := set $read (first $sort) $values -}}
    {{- if not $values }}{{ $fault = printf "has %q, which is no %s" (index $fields $index) (first $sort) }}{{ end -}}
  {{- end -}}
{{- end -}}

{{- $days := 0 -}}
{{- if not $fault -}}
  {{- /* With both day fields restricted, a CronJob needs one of them to match, and the service needs both. */ -}}
  {{- $any := list "*" "?" "*/1" -}}
  {{- $either := and (eq .mode "CronJob") (not (has (index $fields 3) $any)) (not (has (index $fields 5) $any)) -}}
  {{- if eq (join " " (slice $fields 3)) "* * *" -}}
    {{- $days = 1 -}}
  {{- else -}}
    {{- $days = include "topup.longestPause" (set $read "either" $either) | atoi -}}
  {{- end -}}
{{- end -}}
{{- $hours := list -}}
{{- range $hour := until 24 }}{{ if hasKey ($read.hour | default dict) (toString $hour) }}{{ $hours = append $hours $hour }}{{ end }}{{ end -}}
{{- toJson (dict "fault" $fault "days" $days "hours" (sub (add (mul $days 24) (first $hours)) (last $hours))) -}}
{{- end -}}

{{/* Takes the fields' values. The most days from one match to the next in 2024 to 2027, or 0 if there is no match. */}}
{{- define "topup.longestPause" -}}
{{- $today := 0 -}}
{{- $lastMatch := 0 -}}
{{- $longest := 0 -}}
{{- range $february := list 29 28 28 28 -}}
  {{- range $index, $length := list 31 $february 31 30 31 30 31 31 30 31 30 31 -}}
    {{- $inMonth := hasKey $.month (toString (add1 $index)) -}}
    {{- range $day := untilStep 1 (int (add1 $length)) 1 -}}
      {{- /* Day 1 is a Monday. */ -}}
      {{- $today = add1 $today -}}
      {{- $weekday := toString (mod $today 7) -}}
      {{- $left := sub $length $day -}}
      {{- $byDay := or (hasKey $.day (toString $day)) (hasKey $.day (print "l-" $left)) -}}
      {{- $byWeekday := or (hasKey $.weekday $weekday) (hasKey $.weekday (print $weekday "#" (div (add $day 6) 7))) (and (lt $left 7) (hasKey $.weekday (print $weekday "l"))) -}}
      {{- $longest = max $longest (sub $today $lastMatch) -}}
      {{- if and $inMonth (ternary (or $byDay $byWeekday) (and $byDay $byWeekday) $.either) }}{{ $lastMatch = $today }}{{ end -}}
    {{- end -}}
  {{- end -}}
{{- end -}}
{{- ternary $longest 0 (gt $lastMatch 0) -}}
{{- end -}}
