<?xml version="1.0"?>
<!-- A fault tree in the Open-PSA format: two repairable pumps behind one valve. -->
<opsa-mef name="cooling-water">
  <define-fault-tree name="cooling">
    <define-gate name="no-flow">
      <or>
        <basic-event name="valve"/>
        <and>
          <basic-event name="pump-a"/>
          <basic-event name="pump-b"/>
        </and>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="valve"><float value="2e-5"/></define-basic-event>
    <define-basic-event name="pump-a"><parameter name="pump"/></define-basic-event>
    <define-basic-event name="pump-b"><parameter name="pump"/></define-basic-event>
    <define-parameter name="pump">
      <GLM>
        <float value="0"/>
        <float value="1e-4"/>
        <float value="0.02"/>
        <system-mission-time/>
      </GLM>
    </define-parameter>
  </model-data>
</opsa-mef>
