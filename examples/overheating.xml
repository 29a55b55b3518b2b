<?xml version="1.0"?>
<!-- What follows when the machine overheats, which it does twice a year. This file goes with cooling.xml. -->
<opsa-mef>
  <define-parameter name="OverheatingRate" unit="years-1"><float value="2"/></define-parameter>
  <define-basic-event name="AlarmMissed"><float value="0.05"/></define-basic-event>
  <define-initiating-event name="Overheating" event-tree="Response">
    <parameter name="OverheatingRate"/>
  </define-initiating-event>
  <define-event-tree name="Response">
    <define-functional-event name="Cool"/>
    <define-functional-event name="Stop"/>
    <define-sequence name="Safe"/>
    <define-sequence name="Stopped"/>
    <define-sequence name="Damaged"/>
    <initial-state>
      <fork functional-event="Cool">
        <path state="works">
          <collect-formula><not><gate name="NoCooling"/></not></collect-formula>
          <sequence name="Safe"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="NoCooling"/></collect-formula>
          <fork functional-event="Stop">
            <path state="works">
              <collect-formula><nor><basic-event name="AlarmMissed"/><basic-event name="Power"/></nor></collect-formula>
              <sequence name="Stopped"/>
            </path>
            <path state="fails">
              <collect-formula><or><basic-event name="AlarmMissed"/><basic-event name="Power"/></or></collect-formula>
              <sequence name="Damaged"/>
            </path>
          </fork>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
</opsa-mef>
