<?xml version="1.0" encoding="UTF-8"?>
<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="keelplanTab" label="keelplan" keytip="K">
        <group id="keelplanSchedule" label="Schedule">
          <button id="keelplanCompute" label="Compute robust schedule" size="large" keytip="R"
                  imageMso="CalculateNow" onAction="KeelplanRibbon.OnCompute"
                  screentip="Compute robust schedule"
                  supertip="Level the plan in this workbook, find a deadline that you can promise, and add the result sheets. A plan with progress keeps its last dates wherever it can. You can keep working meanwhile."/>
          <button id="keelplanAdvise" label="Advise" size="large" keytip="A"
                  imageMso="ChartTrendline" onAction="KeelplanRibbon.OnAdvise"
                  screentip="Advise"
                  supertip="Find what would bring the finish forward, and what it costs. The plan and its results stay as they are."/>
          <button id="keelplanCheck" label="Check plan" keytip="C"
                  imageMso="ErrorChecking" onAction="KeelplanRibbon.OnCheck"
                  screentip="Check plan"
                  supertip="List every problem in the plan, and go to the first. Nothing is changed."/>
          <button id="keelplanAfresh" label="Plan afresh" keytip="F"
                  imageMso="RefreshAll" onAction="KeelplanRibbon.OnAfresh"
                  screentip="Plan afresh"
                  supertip="Let go of the last dates, and schedule the remaining work anew. The deadline stays."/>
          <button id="keelplanCancel" label="Cancel" keytip="X"
                  imageMso="CancelRequest" onAction="KeelplanRibbon.OnCancel"
                  screentip="Cancel"
                  supertip="Stop searching and keep the best found so far. Press again to leave the workbook as it is."/>
        </group>
        <group id="keelplanPlan" label="Plan">
          <button id="keelplanNew" label="New plan" size="large" keytip="N"
                  imageMso="FileNew" onAction="KeelplanRibbon.OnNew"
                  screentip="New plan"
                  supertip="Start a workbook with the sheets of a plan, and a note on each column."/>
          <button id="keelplanImport" label="Import project file" keytip="I"
                  imageMso="FileOpen" onAction="KeelplanRibbon.OnImport"
                  screentip="Import project file"
                  supertip="Turn an MS Project or Primavera file into a new workbook that you can edit. The file is not changed."/>
          <button id="keelplanExport" label="Export to MS Project" keytip="E"
                  imageMso="FileSaveAs" onAction="KeelplanRibbon.OnExport"
                  screentip="Export to MS Project"
                  supertip="Compute the robust schedule, and save the plan with its dates as an XML file that MS Project opens. Links hold the dates, so the critical path shows there."/>
        </group>
        <group id="keelplanHandOut" label="Hand out">
          <button id="keelplanThreeWeeks" label="3-week look-ahead" keytip="3"
                  imageMso="CalendarInsert" onAction="KeelplanRibbon.OnThreeWeeks"
                  screentip="3-week look-ahead"
                  supertip="Save each crew's work of the next three weeks as a page or a workbook: what, when, after what, and what changed. It prints one crew to a sheet."/>
          <button id="keelplanSixWeeks" label="6-week look-ahead" keytip="6"
                  imageMso="CalendarInsert" onAction="KeelplanRibbon.OnSixWeeks"
                  screentip="6-week look-ahead"
                  supertip="Save each crew's work of the next six weeks as a page or a workbook: what, when, after what, and what changed. It prints one crew to a sheet."/>
          <button id="keelplanClient" label="Client's view" keytip="V"
                  imageMso="FilePrintPreview" onAction="KeelplanRibbon.OnClient"
                  screentip="Client's view"
                  supertip="Save the milestones, their chances and a summary Gantt chart as a page or a workbook. It holds no buffers, crews or rates."/>
          <button id="keelplanRiskReport" label="Risk report" keytip="S"
                  imageMso="FilePrintPreview" onAction="KeelplanRibbon.OnRiskReport"
                  screentip="Risk report"
                  supertip="Save the risk analysis as a page to print: the register, the curves before and after mitigation, the drivers and the assumptions."/>
        </group>
        <group id="keelplanLearn" label="Learn">
          <button id="keelplanExample" label="Example plan" keytip="P"
                  imageMso="TableInsertExcel" onAction="KeelplanRibbon.OnExample"
                  screentip="Example plan"
                  supertip="Open a filled-in plan to try things on."/>
          <button id="keelplanHelp" label="Help" keytip="H"
                  imageMso="Help" onAction="KeelplanRibbon.OnHelp"
                  screentip="Help"
                  supertip="The first steps, the worksheet functions, and what to do if something fails."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
