blueprint:
  name: careradar alarm to a phone
  description: >-
    Sends a unit's alarms to a phone, with an Acknowledge button, and says when the unit goes
    offline. Make one automation for each phone.
  domain: automation
  homeassistant:
    min_version: 2024.11.0
  input:
    notify_action:
      name: Phone
      description: The phone's notify action, such as notify.mobile_app_my_phone.
      selector:
        text:
    unit:
      name: Unit id
      description: One unit's id, or + for every unit on the broker.
      default: "+"
      selector:
        text:
    only_unanswered:
      name: Only when nobody has answered
      description: For a second person, who is called once an alarm has gone unanswered.
      default: false
      selector:
        boolean:
    offline_after_s:
      name: Offline notice after
      description: How long a unit may be offline, as for a restart, before the phone is told.
      default: 30
      selector:
        number:
          min: 0
          max: 3600
          unit_of_measurement: s
    prefix:
      name: Topic prefix
      default: careradar
      selector:
        text:

# Waiting out one unit's restart must not hold up another's alarm.
mode: parallel
max: 1000

trigger_variables:
  unit: !input unit
  prefix: !input prefix

variables:
  only_unanswered: !input only_unanswered

triggers:
  - id: alarm
    trigger: mqtt
    topic: "{{ prefix }}/{{ unit }}/alarm"
    qos: 1
  - id: offline
    trigger: mqtt
    topic: "{{ prefix }}/{{ unit }}/availability"
    payload: offline
    qos: 1
  - id: tapped
    trigger: event
    event_type: mobile_app_notification_action

actions:
  - choose:
      - conditions:
          - condition: trigger
            id: alarm
        sequence:
          - variables:
              alarm: "{{ trigger.payload_json }}"
          - if: "{{ alarm.acknowledged or alarm.state == 'cleared' }}"
            then:
              - action: !input notify_action
                data:
                  message: clear_notification
                  data:
                    tag: "{{ alarm.id }}"
              - stop: Answered
          - condition: "{{ alarm.change != 'updated' and (alarm.unanswered or not only_unanswered) }}"
          - action: !input notify_action
            data:
              title: "{{ alarm.unit }}: {{ alarm.kind | replace('_', ' ') }} alarm"
              message: "{{ alarm.reason }}"
              data:
                tag: "{{ alarm.id }}"
                actions:
                  - action: "careradar|{{ alarm.unit }}|{{ alarm.id }}"
                    title: Acknowledge
                # Android
                ttl: 0
                priority: high
                channel: "{{ 'alarm_stream' if alarm.priority == 'high' else 'careradar' }}"
                # iOS
                push:
                  interruption-level: "{{ 'critical' if alarm.priority == 'high' else 'active' }}"

      - conditions:
          - condition: trigger
            id: offline
          - "{{ not only_unanswered }}"
        sequence:
          - variables:
              gone: "{{ trigger.topic }}"
          - wait_for_trigger:
              - trigger: mqtt
                topic: "{{ gone }}"
                payload: online
            timeout: !input offline_after_s
          - condition: "{{ wait.trigger is none }}"
          - action: !input notify_action
            data:
              title: "{{ gone.split('/')[-2] }}: unit offline"
              message: The room is not being watched.
              data:
                ttl: 0
                priority: high

      - conditions:
          - condition: trigger
            id: tapped
          - "{{ (trigger.event.data.action | default('') | string).startswith('careradar|') }}"
          - "{{ unit | string in ['+', trigger.event.data.action.split('|')[1]] }}"
        sequence:
          - action: mqtt.publish
            data:
              topic: "{{ prefix }}/{{ trigger.event.data.action.split('|')[1] }}/command"
              payload: >-
                {{ {'command': 'acknowledge', 'id': trigger.event.data.action.split('|')[2]} | to_json }}
              qos: 1
