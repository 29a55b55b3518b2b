<?xml version="1.0"?>
<!-- Cooling is lost if the tank leaks, or if neither train runs. Both trains need the same power supply. -->
<opsa-mef>
  <define-fault-tree name="Cooling">
    <define-gate name="NoCooling">
      <or>
        <basic-event name="TankLeaks"/>
        <and><gate name="TrainA"/><gate name="TrainB"/></and>
      </or>
    </define-gate>
    <define-gate name="TrainA">
      <or><basic-event name="PumpA"/><basic-event name="Power"/></or>
    </define-gate>
    <define-gate name="TrainB">
      <or><basic-event name="PumpB"/><basic-event name="Power"/></or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="PumpRate" unit="hours-1"><float value="1e-5"/></define-parameter>
    <define-basic-event name="PumpA">
      <exponential><parameter name="PumpRate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="PumpB">
      <exponential><parameter name="PumpRate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="Power"><float value="0.002"/></define-basic-event>
    <define-basic-event name="TankLeaks"><float value="0.0001"/></define-basic-event>
  </model-data>
</opsa-mef>
